-- One row per line that an exclusion may mean: the named line first, then from the file's end.
WITH lines AS (
    SELECT file, sha256, sheet, line, time, row_text FROM incoming
    UNION ALL
    SELECT file, sha256, sheet, line, time, row_text FROM rejects WHERE NOT is_superseded
)
SELECT DISTINCT file, sha256, sheet, line, time, row_text
FROM lines
WHERE file = $file
    AND ($sheet::VARCHAR IS NULL OR sheet = $sheet)
    AND CASE
        WHEN $row::VARCHAR IS NULL THEN line = $line
        WHEN row_text IS NULL THEN line = $line
        ELSE trim(row_text) = trim($row)
    END
ORDER BY line IS NOT DISTINCT FROM $line DESC, sheet DESC, line DESC, sha256
