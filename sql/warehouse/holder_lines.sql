-- One row per file version and sheet with gas-holder or level samples that count.
SELECT file, sha256, sheet, min(first_line) AS first_line, max(last_line) AS last_line
FROM tallies
WHERE split_part(file, '/', 1) IN ('gas_holder', 'levels') AND kept > 0
GROUP BY file, sha256, sheet
ORDER BY file, sha256, sheet
