-- One row per series, day and file of the period. A series is one tank's inflow or outflow, or
-- one VRU, rack or stack. A VRU's rows that add no hours still show that its log was running.
WITH logged AS (
    SELECT 'throughput' AS source, if(contains(tank, '/'), tank, 'tank/' || tank) AS subject,
        direction, time, has_time_of_day, volume_m3 AS amount, file, sheet, line
    FROM records_throughput
    UNION ALL
    SELECT 'loading', 'rack/' || rack, '', time, has_time_of_day, volume_m3, file, sheet, line
    FROM records_loading
    UNION ALL
    SELECT 'vru', 'vru/' || unit, '', day::TIMESTAMPTZ, false, hours, file, sheet, line
    FROM vru_hours
    WHERE counted
    UNION ALL
    SELECT 'vru', 'vru/' || unit, '', time, has_time_of_day AND hours IS NULL, 0, file, sheet, line
    FROM records_vru
    UNION ALL
    SELECT 'stacks', 'stack/' || stack, '', time, has_time_of_day, flow_m3_h, file, sheet, line
    FROM records_stacks
)
SELECT source, subject, direction, time::DATE AS day, file, count(*) AS row_count,
    coalesce(fsum(amount ORDER BY amount), 0) AS amount,
    coalesce(median(abs(amount)), 0) AS typical,
    coalesce(max(abs(amount)), 0) AS largest,
    -- A sum of a day or month is often stamped at its first or last minute.
    bool_or(has_time_of_day AND time::TIMESTAMP::TIME BETWEEN '00:00:01' AND '23:58:59') AS is_timed,
    first(sheet ORDER BY abs(amount) DESC, sheet, line) AS sheet,
    first(line ORDER BY abs(amount) DESC, sheet, line) AS line
FROM logged
WHERE time >= $first_day::DATE::TIMESTAMPTZ AND time < ($last_day::DATE + 1)::TIMESTAMPTZ
GROUP BY source, subject, direction, day, file
ORDER BY source, subject, direction, day, file
