-- One row per run of the period whose hours are in doubt, with the hours that would be added or
-- taken off if it were a usual one.
-- Needs rows in: records_vru
WITH switchings AS (
    SELECT unit, time, running, file, sheet, line,
        lead(running) OVER in_order AS next_running,
        (epoch(lead(time) OVER in_order) - epoch(time)) / 3600 AS next_h
    FROM records_vru
    WHERE running IS NOT NULL
    WINDOW in_order AS (PARTITION BY unit ORDER BY time, file, sheet, line)
),
usual AS (
    -- A log of samples repeats its state all the time; one of switchings hardly ever does.
    SELECT unit, median(next_h) FILTER (running AND NOT next_running) AS run_h
    FROM switchings
    GROUP BY unit
    HAVING count(*) >= 20 AND avg((running = next_running)::INTEGER) < 0.3
),
runs AS (
    SELECT unit, time, end_time, file, sheet, line, (epoch(end_time) - epoch(time)) / 3600 AS span_h,
        lead(end_time, 2) OVER (PARTITION BY unit, file ORDER BY time, line) AS second_next_end,
        median(span_h) OVER (PARTITION BY unit) AS run_h
    FROM records_vru
    WHERE end_time > time
),
doubts AS (
    SELECT unit, time, file, sheet, line, 'lost_switching' AS kind,
        if(running, run_h - next_h, run_h) AS change_h
    FROM switchings
    JOIN usual USING (unit)
    WHERE running = next_running AND next_h > run_h
    UNION ALL
    SELECT unit, time, file, sheet, line, 'lost_switching',
        run_h - (epoch(counts_before) - epoch(time)) / 3600
    FROM switchings
    JOIN usual USING (unit), reporting_window
    WHERE running AND next_running IS NULL AND time + INTERVAL 7 DAY < counts_before AND $has_ended
    UNION ALL
    SELECT unit, time, file, sheet, line, 'enclosing_run', -span_h * (1 - least(run_h / 24, 1))
    FROM runs
    WHERE second_next_end <= end_time AND span_h > 48
)
SELECT 'vru/' || unit AS subject, time::DATE AS day, file, sheet, line, kind, change_h
FROM doubts
WHERE time::DATE BETWEEN $first_day AND $last_day
ORDER BY subject, kind, time
