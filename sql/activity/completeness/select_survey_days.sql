-- One row per day of the period with a leak reading.
-- Needs rows in: records_leaks
SELECT DISTINCT time::DATE AS day
FROM records_leaks
WHERE day BETWEEN $first_day AND $last_day
