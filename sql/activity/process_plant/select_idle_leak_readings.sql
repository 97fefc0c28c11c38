-- One row: how many of one year's readings belong to a group that is out of service at their time.
SELECT count(*) AS readings
FROM (
    FROM records_leaks, reporting_window WHERE year = $year AND time < counts_before AND trim(point) <> ''
) AS logged
ANTI JOIN (FROM leak_points WHERE year = $year) AS counted
    ON (counted.file, counted.line, counted.time) = (logged.file, logged.line, logged.time)
