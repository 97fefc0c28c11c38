-- One row per pair of tables (files or sheets) whose events overlap in time for some equipment,
-- with the number of rows that the merge already found in both.
WITH spans AS (
    SELECT source, subject, direction, file, sheet, min(day) - 1 AS first_day, max(day) AS last_day
    FROM year_events
    GROUP BY ALL
),
pairs AS (
    SELECT DISTINCT one.source, one.file, one.sheet, other.file AS other_file,
        other.sheet AS other_sheet
    FROM spans AS one
    JOIN spans AS other USING (source, subject, direction)
    WHERE (one.file, coalesce(one.sheet, '')) < (other.file, coalesce(other.sheet, ''))
        AND one.first_day <= other.last_day AND other.first_day <= one.last_day
),
merged AS (
    SELECT least(file, twin_file) AS file, greatest(file, twin_file) AS other_file,
        count(*) AS merged_rows
    FROM rows_set_aside
    WHERE verdict = 'duplicate' AND year(time) = $year
    GROUP BY ALL
)
SELECT pairs.*, coalesce(merged_rows, 0) AS merged_rows
FROM pairs
LEFT JOIN merged USING (file, other_file)
ORDER BY ALL
