-- One row per table of records, with the names of its columns.
SELECT table_name, list(column_name) AS columns
FROM duckdb_columns()
WHERE database_name = current_database() AND starts_with(table_name, 'records_')
GROUP BY table_name
ORDER BY table_name
