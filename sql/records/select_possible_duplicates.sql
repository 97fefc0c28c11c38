-- One row per year, file and kind of doubt, at the first row concerned.
-- Needs rows in: verdicts
WITH counted AS (
    FROM verdicts WHERE verdict IS NULL
),
doubts AS (
    SELECT file, sheet, line, time, twin_file, 'merged_by_day' AS kind
    FROM verdicts
    WHERE verdict = 'duplicate' AND record_id IS NULL AND NOT has_time_of_day AND twin_file <> file
    UNION ALL
    SELECT file, sheet, line, time, file, 'repeated_id'
    FROM counted
    WHERE record_id IS NOT NULL AND is_repeat
    UNION ALL
    SELECT later.file, later.sheet, later.line, later.time, min(earlier.file), 'near_twin'
    FROM counted AS later
    JOIN counted AS earlier
        ON later.series = earlier.series AND later.slot IS NOT DISTINCT FROM earlier.slot
    WHERE later.file_no > earlier.file_no AND later.slot_is_unique
        AND later.content IS DISTINCT FROM earlier.content
        AND (later.record_id IS NULL OR earlier.record_id IS NULL)
    GROUP BY ALL
)
SELECT year(time) AS year, file, kind, count(*) AS row_count, min(twin_file) AS twin_file,
    first(sheet ORDER BY sheet, line) AS sheet, first(line ORDER BY sheet, line) AS line
FROM doubts
GROUP BY ALL
ORDER BY year, file, kind
