-- One row per understood row that may have a twin, is excluded or lies in the future.
-- A row with no verdict is kept. No such row lies before $doubts_from, which spares the search.
--
-- Equal rows are numbered within each file, and the n-th of one file is the n-th of another: so a
-- record counts as often as the file that holds it most often. Rows with different ids get
-- different numbers, wherever they stand.
WITH suspects AS (
    SELECT file_no, row_no, incoming.file, incoming.sha256, incoming.sheet, incoming.line, series,
        time, latest_time, has_time_of_day, row_text, record_id, slot, slot_is_unique, content,
        coalesce(part, 0) AS part, blanks, excluded_lines.reason AS exclusion,
        latest_time >= ($today::DATE + 1)::TIMESTAMPTZ AS is_future
    FROM incoming
    LEFT JOIN excluded_lines
        ON (excluded_lines.file, excluded_lines.sha256, excluded_lines.line)
            = (incoming.file, incoming.sha256, incoming.line)
        AND excluded_lines.sheet IS NOT DISTINCT FROM incoming.sheet
    WHERE time >= $doubts_from
        AND (time BETWEEN shared_from AND shared_until OR is_future OR exclusion IS NOT NULL)
),
-- Most rows share neither slot nor id with another, and need none of the sorting that follows.
candidates AS (
    FROM suspects
    WHERE is_future OR exclusion IS NOT NULL
        OR hash(slot) IN (SELECT hash(slot) FROM suspects GROUP BY ALL HAVING count(*) > 1)
        OR record_id IN (SELECT record_id FROM suspects GROUP BY ALL HAVING count(*) > 1)
),
copies AS (
    SELECT *,
        row_number() OVER (PARTITION BY file_no, content, record_id ORDER BY row_no) AS copy_no,
        row_number() OVER (PARTITION BY file_no, content, record_id, part ORDER BY row_no) > 1
            AS is_repeat,
        count(record_id) OVER (PARTITION BY file_no, content) AS rows_with_id,
        -- A transfer between two tanks is one line, one id and two records.
        bit_xor(hash(content)) OVER (PARTITION BY file_no, sheet, line) AS line_content
    FROM candidates
),
numbered AS (
    SELECT *,
        CASE
            WHEN record_id IS NULL THEN rows_with_id + copy_no
            ELSE dense_rank() OVER (
                PARTITION BY series, content ORDER BY record_id NULLS LAST, copy_no
            )
        END AS occurrence
    FROM copies
),
twinned AS (
    SELECT *,
        max(exclusion) OVER twins AS twin_exclusion,
        row_number() OVER twins > 1 AS is_duplicate,
        first({file: file, line: line}) OVER twins AS first_twin
    FROM numbered
    WINDOW twins AS (
        PARTITION BY series, content, occurrence ORDER BY blanks, file_no, row_no
        ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
),
-- The compartments of one delivery note share its id, and are compared each with its like.
first_use_of_id AS (
    SELECT series, record_id, part,
        first(
            {file_no: file_no, file: file, line: line, content: line_content}
            ORDER BY file_no, row_no
        ) AS first_use
    FROM twinned
    WHERE record_id IS NOT NULL AND twin_exclusion IS NULL AND NOT is_future AND NOT is_duplicate
    GROUP BY series, record_id, part
),
judged AS (
    SELECT *,
        CASE
            WHEN twin_exclusion IS NOT NULL THEN 'excluded'
            WHEN is_future THEN 'future'
            WHEN is_duplicate THEN 'duplicate'
            WHEN line_content <> first_use.content AND file_no <> first_use.file_no
                THEN 'conflicting'
        END AS verdict,
        -- Within one file both rows count: it may be one delivery into two tanks.
        verdict IS NULL AND line_content <> first_use.content AS reuses_id,
        CASE WHEN verdict = 'duplicate' THEN first_twin
            WHEN verdict = 'conflicting' OR reuses_id
                THEN {file: first_use.file, line: first_use.line}
        END AS twin
    FROM twinned
    LEFT JOIN first_use_of_id USING (series, record_id, part)
)
SELECT file_no, row_no, file, sha256, sheet, line, series, time, latest_time, has_time_of_day,
    row_text, record_id, is_repeat, slot, slot_is_unique, content, verdict, reuses_id,
    twin_exclusion AS exclusion, twin.file AS twin_file, twin.line AS twin_line
FROM judged
