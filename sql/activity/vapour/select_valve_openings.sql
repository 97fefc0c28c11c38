-- One row per logged opening of one year.
-- Needs rows in: valve_openings
SELECT time, gas_volume_m3, note, file, sha256, sheet, line, fill_pct, fill_m3, fill_file,
    fill_sha256, fill_sheet, fill_line
FROM valve_openings
WHERE year = $year
ORDER BY time, file, sheet, line
