-- One row per file version and sheet with level readings, in the order of their numbers.
SELECT file, sha256, sheet, readings FROM level_tables ORDER BY table_no
