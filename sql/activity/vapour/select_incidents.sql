-- One row per incident in the period.
-- Needs rows in: records_incidents
SELECT time, description, voc_kg, product, file, sha256, sheet, line, row_text
FROM records_incidents
WHERE time::DATE BETWEEN $first_day AND $last_day
ORDER BY time, file, sheet, line
