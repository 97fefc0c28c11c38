-- One row: what the reader made of a file's rows up to the end of one year, or without a time.
SELECT count(*) AS row_count, bit_xor(hash(read)) AS checksum
FROM read_parquet($path, hive_partitioning = false) AS read
WHERE coalesce(year(time) <= $year, true)
