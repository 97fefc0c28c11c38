-- One row per tank, period, direction and file of one year.
SELECT tank, first_day, last_day, direction, volume_m3, file, sha256, sheet, lines
FROM tank_flows
WHERE year = $year
ORDER BY tank, first_day, direction, file, sha256, sheet
