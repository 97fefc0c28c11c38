-- One row per record of the period that adds mass each time it is counted. Records of one `series`
-- could be each other's copies. Readings and switchings are left out: a copy of one adds nothing.
WITH events AS (
    SELECT 'throughput' AS source, if(contains(tank, '/'), tank, 'tank/' || tank) AS subject,
        direction, time, has_time_of_day, volume_m3 AS amount, id, file, sheet, line
    FROM records_throughput
    UNION ALL BY NAME
    SELECT 'loading' AS source, 'rack/' || rack AS subject, time, has_time_of_day,
        volume_m3 AS amount, id, file, sheet, line
    FROM records_loading
    UNION ALL BY NAME
    SELECT 'vru' AS source, 'vru/' || unit AS subject, time, has_time_of_day, file, sheet, line,
        coalesce(hours, (epoch(end_time) - epoch(time)) / 3600) AS amount,
        hours IS NULL AS is_run
    FROM records_vru
    WHERE hours > 0 OR end_time > time
    UNION ALL BY NAME
    SELECT 'valve_events' AS source, 'safety-valve' AS subject, time, has_time_of_day, file, sheet,
        line
    FROM records_valve_events
    UNION ALL BY NAME
    SELECT 'cleanings' AS source, 'tank/' || tank AS subject, time, has_time_of_day, file, sheet, line
    FROM records_cleanings
    UNION ALL BY NAME
    SELECT 'landings' AS source, 'tank/' || tank AS subject, time, has_time_of_day, file, sheet, line
    FROM records_landings
    UNION ALL BY NAME
    SELECT 'incidents' AS source, '' AS subject, time, has_time_of_day, voc_kg AS amount, file,
        sheet, line
    FROM records_incidents
    WHERE voc_kg > 0
)
SELECT source, subject, coalesce(direction, '') AS direction, file, sheet, line, id,
    time::DATE AS day, epoch(time) AS time_s,
    has_time_of_day AND time::TIMESTAMP::TIME <> '00:00:00' AS is_timed,
    coalesce(amount, 1) AS amount, coalesce(is_run, false) AS is_run
FROM events
WHERE time >= $first_day::DATE::TIMESTAMPTZ AND time < ($last_day::DATE + 1)::TIMESTAMPTZ
    AND amount IS DISTINCT FROM 0
