-- One row per raw file behind a period: the settings, the logs that reach into it or whose times
-- are not known, earlier leak surveys that still stand, and the downloads that are named after its
-- year or after none.
SELECT kind, file, sha256, NULL AS rows_kept, NULL AS first_time, NULL AS last_time
FROM raw_files
WHERE kind = 'settings' OR (
    kind = 'download'
    AND regexp_extract(file, '/(\d{4})\.\w+$', 1) IN ('', year($first_day::DATE)::VARCHAR)
)
UNION ALL
SELECT 'log', file, sha256, kept, first_time, last_time
FROM log_files
WHERE coalesce(first_time::DATE <= $last_day AND last_time::DATE >= $first_day, true)
    OR sha256 IN (SELECT sha256 FROM leak_points WHERE year = year($first_day::DATE))
ORDER BY kind DESC, file, first_time, sha256
