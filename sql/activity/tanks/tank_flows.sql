-- One row per tank, period, month, direction and file. A rise or fall counts in the month and the
-- file of its last reading, and cites its first one too.
WITH periods AS (
    SELECT year, id AS tank, first_day, last_day, throughput_from
    FROM equipment_periods
    WHERE kind = 'tank'
),
changes AS (
    SELECT level_changes.*, last_day, if(end_m3 > start_m3, 'in', 'out') AS direction
    FROM level_changes
    JOIN periods USING (tank, first_day)
    WHERE throughput_from = 'levels'
),
flows AS (
    SELECT periods.year, periods.tank, first_day, last_day, direction, file, sha256, sheet, line,
        volume_m3, month(time) AS month
    FROM records_throughput AS movements
    JOIN periods ON periods.tank = movements.tank AND time::DATE BETWEEN first_day AND last_day
    WHERE throughput_from = 'movements'
    UNION ALL
    SELECT year, tank, first_day, last_day, direction, end_file, end_sha256, end_sheet, end_line,
        abs(end_m3 - start_m3), month(end_time)
    FROM changes
    UNION ALL
    SELECT year, tank, first_day, last_day, direction, start_file, start_sha256, start_sheet,
        start_line, 0, month(end_time)
    FROM changes
)
SELECT year, tank, first_day, last_day, month, direction, file, sha256, sheet,
    -- Summed in a fixed order, so that every run gives the same last digit.
    fsum(volume_m3 ORDER BY line, volume_m3) AS volume_m3,
    list(line ORDER BY line) AS lines
FROM flows
GROUP BY ALL
ORDER BY year, tank, first_day, month, direction, file, sha256, sheet
