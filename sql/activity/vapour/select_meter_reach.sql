-- One row per VRU whose meter is read in the year: the first and last day of all its log rows.
-- Needs rows in: records_vru
SELECT unit, min(time)::DATE AS first, max(time)::DATE AS last
FROM records_vru
GROUP BY unit
HAVING bool_or(meter_h IS NOT NULL AND year = $year)
ORDER BY unit
