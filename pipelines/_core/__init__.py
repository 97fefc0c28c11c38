"""What every stage shares: errors, findings, periods, paths, DuckDB, the cache and safe writes."""
