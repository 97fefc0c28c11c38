-- One row per column that goes into the warehouse.
SELECT table_name, column_name, data_type
FROM duckdb_columns()
WHERE database_name = 'memory' AND NOT internal
ORDER BY table_name, column_index
