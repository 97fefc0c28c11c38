-- One row per file version.
WITH understood AS (
    SELECT file, sha256, sum(kept) AS kept, sum(superseded) AS superseded,
        min(first_time) AS first_time, max(last_time) AS last_time
    FROM tallies
    GROUP BY file, sha256
),
left_out AS (
    SELECT file, sha256,
        count(*) FILTER (verdict = 'duplicate') AS duplicate,
        count(*) FILTER (verdict IN ('rejected', 'future', 'conflicting')) AS rejected,
        count(*) FILTER (verdict = 'excluded') AS excluded
    FROM rows_set_aside
    WHERE source = $source
    GROUP BY file, sha256
),
covered AS (
    SELECT file_no, count(*) AS superseded_rejects FROM rejects WHERE is_superseded GROUP BY file_no
)
SELECT $source AS source, file, sha256, is_current, first_time, last_time, rows_found AS rows_in,
    coalesce(kept, 0) AS kept, coalesce(duplicate, 0) AS duplicate,
    coalesce(rejected, 0) AS rejected, coalesce(excluded, 0) AS excluded,
    coalesce(superseded, 0) + coalesce(superseded_rejects, 0) AS superseded
FROM input_files
LEFT JOIN understood USING (file, sha256)
LEFT JOIN covered USING (file_no)
LEFT JOIN left_out USING (file, sha256)
ORDER BY file_no
