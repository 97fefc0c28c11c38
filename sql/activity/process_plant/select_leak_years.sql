-- One row per declared year with a leak reading.
SELECT DISTINCT year
FROM records_leaks, reporting_window
WHERE time >= counts_from AND time < counts_before
ORDER BY year
