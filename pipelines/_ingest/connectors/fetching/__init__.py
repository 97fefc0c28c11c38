"""Fetching logs from the databases, servers and shared folders that sources.toml names."""
