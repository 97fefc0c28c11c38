-- One row per file version and sheet with gas holder samples that count.
SELECT file, sha256, sheet, min(first_line) AS first_line, max(last_line) AS last_line
FROM tallies
WHERE starts_with(file, 'gas_holder/') AND kept > 0
GROUP BY file, sha256, sheet
ORDER BY file, sha256, sheet
