-- One row per record that some replacement lost, at its place in the latest version that held it.
SELECT file, sha256, sheet, line, time, row_text, amount, content_hash, occurrence
FROM read_parquet($paths, hive_partitioning = false)
QUALIFY row_number() OVER (PARTITION BY content_hash, occurrence ORDER BY file_index DESC) = 1
