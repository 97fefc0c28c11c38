"""Errors, array helpers, format votes and Parquet output."""
