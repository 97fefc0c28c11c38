-- One row per reason why one line of a file did not become a record.
SELECT DISTINCT sha256, sheet, verdict, reason, twin_file, twin_line
FROM rows_set_aside
WHERE file = $file AND line = $line
ORDER BY sha256, sheet, verdict, reason, twin_file, twin_line
