-- One row per table of records.
SELECT table_name
FROM duckdb_tables()
WHERE database_name = current_database() AND starts_with(table_name, 'records_')
ORDER BY table_name
