-- One row per table of the run or of a published warehouse, with its columns and their types.
SELECT table_name, list(column_name ORDER BY column_index) AS columns,
    list(data_type ORDER BY column_index) AS types
FROM duckdb_columns()
WHERE database_name = current_database() AND NOT internal
GROUP BY table_name
ORDER BY table_name
