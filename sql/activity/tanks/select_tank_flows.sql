-- One row per tank, period, month, direction and file of one year.
SELECT tank, first_day, month, direction, volume_m3, file, sha256, sheet, lines
FROM tank_flows
WHERE year = $year
ORDER BY tank, first_day, month, direction, file, sha256, sheet
