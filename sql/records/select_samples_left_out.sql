-- One row per understood sample that is not kept.
SELECT file, sha256, sheet, line, time, latest_time, row_text, record_id, verdict, reuses_id,
    exclusion, twin_file, twin_line
FROM verdicts
WHERE verdict IS NOT NULL
