-- One row per faulty row and year that it concerns: the first $most of each file, and any that a
-- waiver names. A row whose date is unknown or impossible concerns each year that its file holds,
-- or every year if the file holds none.
-- Needs rows in: rejects, verdicts
WITH faults AS (
    SELECT file, sha256, sheet, line, time, row_text, 'rejected' AS verdict, reason, field, value,
        subject
    FROM rejects
    ANTI JOIN excluded_lines
        ON (excluded_lines.file, excluded_lines.sha256, excluded_lines.line)
            = (rejects.file, rejects.sha256, rejects.line)
        AND excluded_lines.sheet IS NOT DISTINCT FROM rejects.sheet
    WHERE NOT is_superseded
    UNION ALL BY NAME
    SELECT file, sha256, sheet, line, if(verdict = 'future', latest_time, time) AS time, row_text,
        coalesce(verdict, 'reused_id') AS verdict, record_id AS value, twin_file, twin_line
    FROM verdicts
    WHERE verdict IN ('future', 'conflicting') OR reuses_id
    -- The first use of the id may lie in another year, which is then in doubt too.
    UNION ALL BY NAME
    SELECT later.file, later.sha256, later.sheet, later.line, earlier.time, later.row_text,
        coalesce(later.verdict, 'reused_id') AS verdict, later.record_id AS value, later.twin_file,
        later.twin_line
    FROM verdicts AS later
    JOIN verdicts AS earlier
        ON (earlier.file, earlier.line, earlier.record_id)
            = (later.twin_file, later.twin_line, later.record_id)
    WHERE (later.verdict = 'conflicting' OR later.reuses_id) AND year(earlier.time) <> year(later.time)
),
dated AS (
    SELECT DISTINCT faults.*, year,
        if(verdict IN ('rejected', 'future'), 'rejected-row', 'conflicting-records') AS code,
        coalesce(trim(row_text) IN $waived_rows::VARCHAR[], false) AS is_waived
    FROM faults
    JOIN (FROM log_files WHERE source = $source) USING (file, sha256)
    CROSS JOIN unnest($years::INTEGER[]) AS declared(year)
    WHERE CASE
        WHEN time::DATE <= $today THEN year(time) = year AND time::DATE <= $last_day
        ELSE coalesce(year BETWEEN year(first_time) AND year(last_time), true)
    END
)
SELECT year, file, sheet, line, time, row_text, code, verdict, reason, field, value, subject,
    twin_file, twin_line,
    count(*) OVER per_file AS row_count,
    CASE WHEN count(subject) OVER per_file = count(*) OVER per_file
        AND min(subject) OVER per_file = max(subject) OVER per_file THEN subject
    END AS only_subject
FROM dated
WINDOW per_file AS (PARTITION BY year, file, code)
QUALIFY is_waived OR row_number() OVER (
    PARTITION BY year, file, code, is_waived ORDER BY sheet, line, sha256, field
) <= $most
ORDER BY year, file, sheet, line, sha256, field
