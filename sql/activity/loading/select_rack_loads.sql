-- One row per rack, period, month, product, arrival, file, and temperature or else day of one year.
-- Needs rows in: rack_loads
SELECT rack, first_day, last_day, product, arrival, temperature_c, day, volume_m3, file, sha256,
    sheet, lines, month
FROM rack_loads
WHERE year = $year
ORDER BY rack, first_day, product, arrival, temperature_c, day, month, file, sha256, sheet
