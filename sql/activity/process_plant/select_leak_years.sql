-- One row per declared year with a leak reading.
-- Needs rows in: records_leaks
SELECT DISTINCT year
FROM records_leaks, reporting_window
WHERE time >= counts_from AND time < counts_before AND ppm IS NOT NULL
ORDER BY year
