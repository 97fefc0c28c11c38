-- One row per file with readings of one year that name no point, at the first of them.
SELECT file, count(*) AS readings,
    first(sheet ORDER BY sheet, line) AS sheet, first(line ORDER BY sheet, line) AS line
FROM records_leaks, reporting_window
WHERE year = $year AND time < counts_before AND coalesce(trim(point), '') = ''
GROUP BY file
ORDER BY file
