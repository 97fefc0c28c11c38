-- One row per reading of some tanks in one year, as numbers only. See `Readings` for the measures.
SELECT list_position($tanks, tank)::SMALLINT AS tank_no, epoch_us(time) / 1e6 AS time_s,
    CASE
        WHEN volume_m3 IS NOT NULL THEN 0 WHEN level_m IS NOT NULL THEN 1
        WHEN fill_pct IS NOT NULL THEN 2 ELSE 3
    END::TINYINT AS measure,
    coalesce(volume_m3, level_m, fill_pct, 'NaN') AS value,
    coalesce(temperature_c, 'NaN') AS temperature_c, table_no, line
FROM kept
JOIN level_tables
    ON level_tables.file_no = kept.file_no AND level_tables.sheet IS NOT DISTINCT FROM kept.sheet
WHERE time >= $start AND time < $end AND tank BETWEEN $tanks[1] AND $tanks[-1]
