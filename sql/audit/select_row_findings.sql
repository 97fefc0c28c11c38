-- One row per finding about one line of a file, or about that file's being unreadable.
SELECT DISTINCT sheet, code, message_en, waiver_reason
FROM findings
WHERE file = $file AND (line = $line OR code = 'unreadable-file')
ORDER BY code, message_en, sheet, waiver_reason
