-- One row per VRU, file and kind of doubt in one year, at the first line concerned.
-- Needs rows in: vru_hours
WITH doubtful AS (
    SELECT year, unit, doubt, hours,
        if(shape = 'meter', end_file, file) AS file,
        if(shape = 'meter', {sheet: end_sheet, line: end_line}, {sheet: sheet, line: line}) AS place
    FROM vru_hours
    WHERE year = $year AND counted AND doubt IS NOT NULL
)
SELECT year, unit, doubt, file, min(place).sheet AS sheet, min(place).line AS line,
    count(DISTINCT place) AS row_count, fsum(hours ORDER BY hours) AS hours
FROM doubtful
GROUP BY year, unit, doubt, file
ORDER BY unit, doubt, file
