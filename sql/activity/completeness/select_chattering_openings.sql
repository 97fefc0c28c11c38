-- One row per valve opening that follows another of its file within a minute.
-- Needs rows in: records_valve_events
SELECT source, subject, direction, file, sheet, line, day, amount
FROM year_events
WHERE source = 'valve_events' AND is_timed
QUALIFY time_s - lag(time_s) OVER (PARTITION BY file ORDER BY time_s, sheet, line) < 60
ORDER BY file, sheet, line
