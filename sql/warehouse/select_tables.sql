-- One row per table that goes into the warehouse.
SELECT table_name, bool_or(column_name = 'year') AS has_year
FROM duckdb_columns()
WHERE database_name = 'memory' AND NOT internal
GROUP BY table_name
ORDER BY table_name
