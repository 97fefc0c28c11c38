-- One row per stated total of one year.
-- Needs rows in: records_totals
SELECT time::DATE AS first_day, period, subject, quantity, value, product, variety, reference, use,
    file, sha256, sheet, line, row_text
FROM records_totals
WHERE year = $year
ORDER BY file, sheet, line, subject, quantity, period
