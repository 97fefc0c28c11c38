-- One row per tank, period, direction and file.
SELECT periods.year, tank, first_day, last_day, direction, file, sha256, sheet,
    -- Summed in a fixed order, so that every run gives the same last digit.
    fsum(volume_m3 ORDER BY line, volume_m3) AS volume_m3,
    list(line ORDER BY line) AS lines
FROM records_throughput AS movements
JOIN equipment_periods AS periods
    ON kind = 'tank' AND periods.id = tank AND time::DATE BETWEEN first_day AND last_day
GROUP BY ALL
ORDER BY periods.year, tank, first_day, direction, file, sha256, sheet
