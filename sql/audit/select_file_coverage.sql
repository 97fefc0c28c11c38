-- One row, if the last run read this version of a file: whether all its records were published.
SELECT superseded > 0 AS has_superseded,
    source IN ('gas_holder', 'levels')
        OR kept = (SELECT count(*) FROM query_table($table) WHERE file = $file AND sha256 = $sha256)
        AS is_whole
FROM log_files
WHERE file = $file AND sha256 = $sha256
