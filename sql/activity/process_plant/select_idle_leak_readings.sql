-- One row: how many of one year's readings belong to a group that is out of service at their time.
SELECT count(*) AS readings, count(*) FILTER (ppm > 0) AS leaks
FROM (
    FROM records_leaks, reporting_window WHERE year = $year AND time < counts_before AND trim(point) <> ''
) AS logged
ANTI JOIN (FROM leak_points WHERE year = $year) AS counted
    ON (counted.point, counted.time) = (trim(logged.point), logged.time)
