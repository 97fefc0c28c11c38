-- One row per stack, period, file and kind of stretch of one year.
-- Needs rows in: stack_hours
SELECT stack, first_day, is_spot, is_running, hours, gas_m3, voc_mg_m3, methane_mg_m3,
    line_before_gap, overdue_readings, file, sha256, sheet, lines
FROM stack_hours
WHERE year = $year
ORDER BY stack, first_day, file, sha256, sheet, lines[1]
