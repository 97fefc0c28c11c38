-- One row per day of one year with a good pressure reading.
-- Needs rows in: holder_hours
SELECT first_time::DATE AS day, min(min_pressure_mbar) AS min_pressure_mbar,
    max(max_pressure_mbar) AS max_pressure_mbar
FROM holder_hours
WHERE year = $year
GROUP BY day
ORDER BY day
