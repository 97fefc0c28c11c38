-- One row: a group's points at the end of one period, by when and how high they were last read.
SELECT count(*) AS points,
    count(*) FILTER (year(time) = $year) AS read_this_year,
    count(*) FILTER (year(time) > $year - $cycle_years) AS read_in_cycle,
    count(*) FILTER (first_year = $year) AS new_points,
    min(first_year) AS first_year,
    count(*) FILTER (ppm > $minor_ppm AND ppm < $major_ppm) AS minor_leaks,
    count(*) FILTER (ppm >= $major_ppm) AS major_leaks,
    count(*) FILTER (first_ppm >= $raised_ppm) AS raised_points
FROM leak_points
WHERE year = $year AND leak_group = $leak_group AND last_day = $last_day AND is_latest
