-- One row per VRU with a log row in the period. A meter counts from its second reading, and its
-- yearly readings may lie a few days outside.
-- Needs rows in: records_vru
SELECT unit
FROM records_vru
WHERE (meter_h IS NULL AND time::DATE BETWEEN $first_day AND $last_day)
    OR (end_time > $first_day::TIMESTAMPTZ AND time::DATE <= $last_day)
UNION
SELECT unit
FROM records_vru
WHERE meter_h IS NOT NULL AND time::DATE BETWEEN $first_day::DATE - 14 AND $last_day::DATE + 14
GROUP BY unit
HAVING count(*) > 1 AND min(time)::DATE <= $last_day AND max(time) > $first_day::TIMESTAMPTZ
ORDER BY unit
