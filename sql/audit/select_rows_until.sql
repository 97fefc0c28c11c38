-- One row: count and checksum of a file's parsed rows up to one year's end, or without a time.
SELECT count(*) AS row_count, bit_xor(hash(read)) AS checksum
FROM read_parquet($path, hive_partitioning = false) AS read
WHERE coalesce(year(time) <= $year, true)
