"""What every stage shares: errors, findings, periods, paths, DuckDB and safe files."""
