-- One row per VRU with an hour meter: the days of its first and last reading, in any year.
-- Needs rows in: records_vru
SELECT 'vru/' || unit AS subject, min(time)::DATE AS first_day, max(time)::DATE AS last_day,
    arg_max(meter_h, time) AS last_meter_h
FROM records_vru
WHERE meter_h IS NOT NULL
GROUP BY unit
ORDER BY unit
