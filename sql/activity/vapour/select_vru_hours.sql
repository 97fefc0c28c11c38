-- One row per VRU, period, month and file of one year, counted hours apart from the others.
-- The row that ends a span is cited with it, and adds no hours of its own.
-- Needs rows in: vru_hours
WITH cited AS (
    SELECT unit, day, counted, hours, file, sha256, sheet, line FROM vru_hours WHERE year = $year
    UNION ALL
    SELECT unit, day, counted, 0, end_file, end_sha256, end_sheet, end_line
    FROM vru_hours
    WHERE year = $year AND end_line IS NOT NULL
)
SELECT unit, first_day, month(day) AS month, counted, file, sha256, sheet,
    fsum(hours ORDER BY hours) AS hours, list(line ORDER BY line) AS lines
FROM cited
JOIN equipment_periods ON kind = 'vru' AND id = unit AND day BETWEEN first_day AND last_day
GROUP BY ALL
ORDER BY unit, first_day, month, counted, file, sha256, sheet
