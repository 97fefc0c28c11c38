-- One row per log version that may bear on one year, by how near it is:
-- 0 is used by it or named in its findings, 1 reaches into the year before or after, 2 is any other.
WITH named AS (
    SELECT file FROM findings WHERE year = $year AND code NOT IN ('unused-exclusion', 'unused-waiver')
    UNION
    SELECT twin_file FROM rows_set_aside WHERE year(time) = $year
    UNION
    SELECT file FROM rows_set_aside WHERE year(time) = $year AND verdict <> 'withdrawn'
),
used AS (
    SELECT file, sha256 FROM declaration_files WHERE year = $year
)
SELECT source, file, sha256,
    CASE
        WHEN (file, sha256) IN (SELECT (file, sha256) FROM used) THEN 0
        WHEN is_current AND file IN (SELECT file FROM named) THEN 0
        WHEN year(first_time) <= $year + 1 AND year(last_time) >= $year - 1 THEN 1
        ELSE 2
    END AS distance
FROM log_files
ORDER BY file, sha256
