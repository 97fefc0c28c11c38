-- One row per landing that starts up to the last day, in local time, with the first cleaning of
-- its tank from the day of the landing on. Other years count, as a roof may be down for long.
-- Needs rows in: records_landings
SELECT landing.tank, landing.time::TIMESTAMP AS start_time, landing.end_time::TIMESTAMP AS end_time,
    landing.heel, landing.file, landing.sha256, landing.sheet, landing.line, landing.row_text,
    cleaning.time::TIMESTAMP AS cleaning_time, cleaning.file AS cleaning_file,
    cleaning.sha256 AS cleaning_sha256, cleaning.sheet AS cleaning_sheet,
    cleaning.line AS cleaning_line
FROM records_landings AS landing
LEFT JOIN records_cleanings AS cleaning
    ON cleaning.tank = landing.tank AND cleaning.time::DATE >= landing.time::DATE
WHERE landing.time::DATE <= $last_day
QUALIFY row_number() OVER (
    PARTITION BY landing.file, landing.sha256, landing.sheet, landing.line, landing.tank
    ORDER BY cleaning.time, cleaning.file, cleaning.sheet, cleaning.line
) = 1
ORDER BY landing.tank, landing.time, landing.file, landing.sheet, landing.line
