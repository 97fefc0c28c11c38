-- One row per withdrawn record.
SELECT $source AS source, file, sha256, sheet, line, time, 'withdrawn' AS verdict, row_text
FROM withdrawn
ORDER BY file, sha256, sheet, line, content_hash
