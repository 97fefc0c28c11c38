-- One row per event of the given files, in order of time.
SELECT file, sheet, subject, direction, line, id, day, time_s, is_timed, amount, is_run
FROM year_events
WHERE file IN $files::VARCHAR[]
ORDER BY time_s, file, sheet, line, subject, direction
