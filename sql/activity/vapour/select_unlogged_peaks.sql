-- One row per pressure peak of one year with no logged opening.
-- Needs rows in: pressure_peaks
SELECT time, peak_pressure_mbar, file, sha256, sheet, line, fill_pct, fill_m3, fill_file,
    fill_sha256, fill_sheet, fill_line
FROM pressure_peaks
WHERE year = $year AND NOT is_logged
ORDER BY time, file, sheet, line
