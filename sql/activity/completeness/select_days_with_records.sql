-- One row per sampled log and month of the period: the days on which it has a record.
-- Needs rows in: holder_hours, records_leaks
WITH days AS (
    SELECT DISTINCT 'gas_holder' AS source, first_time::DATE AS day FROM holder_hours
    WHERE year = year($first_day::DATE)
    UNION ALL
    SELECT DISTINCT 'leaks', time::DATE FROM records_leaks
)
SELECT source, month(day) AS month, count(*) AS days
FROM days
WHERE day BETWEEN $first_day AND $last_day
GROUP BY ALL
ORDER BY source, month
