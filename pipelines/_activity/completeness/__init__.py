"""Gaps in the logs."""
