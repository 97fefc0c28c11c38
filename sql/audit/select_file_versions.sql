-- One row per version of a file in the warehouse, starting with the one that $year used.
WITH known AS (
    SELECT sha256, 0 AS rank
    FROM declaration_files
    WHERE file = $file AND year = $year
        AND sha256 NOT IN (SELECT sha256 FROM log_files WHERE file = $file AND NOT is_current)
    UNION ALL
    SELECT sha256, 1 FROM raw_files WHERE file = $file
    UNION ALL
    SELECT sha256, 2 FROM log_files WHERE file = $file
    UNION ALL
    SELECT DISTINCT sha256, 3 FROM rows_set_aside WHERE file = $file
)
SELECT sha256
FROM known
GROUP BY sha256
ORDER BY min(rank), sha256
