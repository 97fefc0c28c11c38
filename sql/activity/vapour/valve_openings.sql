-- One row per logged opening, with the holder's last good fill within the hour before.
-- An opening that is logged with a day only has no such hour.
WITH openings AS (
    SELECT year, time, has_time_of_day, gas_volume_m3, note, file, sha256, sheet, line
    FROM records_valve_events, reporting_window
    WHERE time >= counts_from AND time < counts_before
)
SELECT openings.* EXCLUDE (has_time_of_day), fills.* EXCLUDE (moment)
FROM openings
LEFT JOIN fills_before('openings') AS fills ON moment = time AND has_time_of_day
ORDER BY time, file, sheet, line
