-- The first records or rejects of one file.
FROM read_parquet($paths, hive_partitioning = false)
LIMIT $count
