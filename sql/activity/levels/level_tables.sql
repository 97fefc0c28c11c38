-- One row per file version and sheet with level readings in one year, and their count by tank.
WITH counts AS (
    SELECT file_no, sheet, tank, count(*) AS readings
    FROM kept
    WHERE time >= $start AND time < $end
    GROUP BY file_no, sheet, tank
)
SELECT (row_number() OVER (ORDER BY file_no, sheet) - 1)::INTEGER AS table_no, file_no, file, sha256,
    sheet, map_from_entries(list((tank, readings) ORDER BY tank)) AS readings
FROM counts
JOIN input_files USING (file_no)
GROUP BY file_no, file, sha256, sheet
