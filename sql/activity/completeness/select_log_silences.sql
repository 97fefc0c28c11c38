-- One row per regular log with records in the 400 days up to $last_day: its last day with a
-- record, the longest pause between its 60 latest such days, and how many days a file holds.
WITH logged AS (
    SELECT 'throughput' AS source, time::DATE AS day FROM records_throughput
    UNION
    SELECT 'vru', time::DATE FROM records_vru
    UNION
    SELECT 'vru', end_time::DATE FROM records_vru
    UNION
    SELECT 'loading', time::DATE FROM records_loading
    UNION
    SELECT 'gas_holder', first_time::DATE FROM holder_hours
),
latest AS (
    SELECT source, day, day - lag(day) OVER (PARTITION BY source ORDER BY day) AS pause_days
    FROM logged
    WHERE day BETWEEN $last_day::DATE - 400 AND $last_day::DATE
    QUALIFY row_number() OVER (PARTITION BY source ORDER BY day DESC) <= 60
)
SELECT source, max(day) AS last_logged, count(*) AS days, max(pause_days) AS longest_pause_days,
    (
        SELECT median(last_time::DATE - first_time::DATE + 1)
        FROM log_files
        WHERE log_files.source = latest.source AND last_time::DATE >= $last_day::DATE - 400
        HAVING count(*) > 1
    ) AS days_per_file
FROM latest
GROUP BY source
ORDER BY source
