-- One row per clock hour of one year with a good pressure reading; times in epoch seconds.
-- Needs rows in: holder_hours
SELECT epoch(first_time) AS first_s, epoch(last_time) AS last_s, readings, min_pressure_mbar,
    max_pressure_mbar
FROM holder_hours
WHERE year = $year
ORDER BY first_time
