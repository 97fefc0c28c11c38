-- One row per sample of the holder in the given clock hours, for one stretch of its samples.
SELECT time, pressure_mbar, fill_pct, fill_m3, file, sha256, sheet, line
FROM kept
WHERE time >= to_timestamp(list_min($clock_hours)::BIGINT * 3600)
    AND time < to_timestamp((list_max($clock_hours)::BIGINT + 1) * 3600)
    AND epoch_us(time) // 3600000000 IN (SELECT unnest($clock_hours))
