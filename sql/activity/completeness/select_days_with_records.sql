-- One row per regular log and month of the period: the days on which it has a record.
WITH days AS (
    SELECT 'throughput' AS source, time::DATE AS day FROM records_throughput
    UNION
    SELECT 'vru', time::DATE FROM records_vru
    UNION
    SELECT 'loading', time::DATE FROM records_loading
    UNION
    SELECT 'gas_holder', first_time::DATE FROM holder_hours WHERE year = year($first_day::DATE)
)
SELECT source, month(day) AS month, count(*) AS days
FROM days
WHERE day BETWEEN $first_day AND $last_day
GROUP BY ALL
ORDER BY source, month
