-- One row per record that one line of a file became, with what its tank held at the time.
WITH records AS (
    SELECT sha256, sheet, year, time::DATE AS day, to_json(logged) ->> 'tank' AS tank
    FROM query_table($table) AS logged
    WHERE file = $file AND line = $line
)
SELECT sha256, sheet, records.year, day, tank, product, in_service
FROM records
LEFT JOIN equipment_periods ON kind = 'tank' AND id = tank AND day BETWEEN first_day AND last_day
ORDER BY sha256, sheet, day, tank
