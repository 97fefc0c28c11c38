-- One row per row of the earlier version (file 0) that the later one (file 1) lacks.
-- A rolling file loses only what lies within the times that the later version covers.
WITH surplus AS (
    SELECT content, count(*) FILTER (file_no = 1) AS remaining
    FROM compared
    GROUP BY content
    HAVING count(*) FILTER (file_no = 0) > remaining
),
later_span AS (
    SELECT min(time) AS first_time, max(time) AS last_time FROM compared WHERE file_no = 1
)
SELECT $file AS file, $sha256 AS sha256, sheet, line, time, row_text, amount,
    hash(compared.content) AS content_hash,
    row_number() OVER (PARTITION BY compared.content ORDER BY row_no) AS occurrence
FROM compared
JOIN surplus ON surplus.content IS NOT DISTINCT FROM compared.content
CROSS JOIN later_span
WHERE file_no = 0 AND (NOT $rolling OR time BETWEEN first_time AND last_time)
    -- A run that has since got its end is not lost.
    AND NOT (is_unfinished AND time IN (SELECT time FROM compared WHERE file_no = 1))
QUALIFY occurrence > remaining
