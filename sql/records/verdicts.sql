-- One row per understood row that may have a twin, is excluded or lies in the future.
-- A row with no verdict is kept. No such row lies before $doubts_from, which spares the search.
--
-- Equal rows are numbered within each file, and the n-th of one file is the n-th of another: so a
-- record counts as often as the file that holds it most often. Rows with different ids get
-- different numbers, wherever they stand.
WITH suspects AS (
    SELECT file_no, row_no, incoming.file, incoming.sha256, incoming.sheet, incoming.line, series,
        time, latest_time, has_time_of_day, row_text, record_id, slot, slot_is_unique, content,
        place, amount_m3, coalesce(part, 0) AS part, blanks, excluded_lines.reason AS exclusion,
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
        count(record_id) OVER (PARTITION BY file_no, content) AS rows_with_id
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
        first({file: file, line: line}) OVER twins AS first_twin,
        list(file_no) FILTER (record_id IS NOT NULL) OVER twins AS held_by
    FROM numbered
    WINDOW twins AS (
        PARTITION BY series, content, occurrence ORDER BY blanks, file_no, row_no
        ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    )
),
documents AS (
    FROM twinned WHERE record_id IS NOT NULL AND twin_exclusion IS NULL AND NOT is_future
),
file_places AS (
    SELECT file_no, list(DISTINCT place) AS places, count(*) AS row_count
    FROM suspects
    WHERE record_id IS NOT NULL
    GROUP BY file_no
),
-- An earlier file has a row of that id and about that date, which this file lacks. Exports of
-- different tanks, racks or directions each hold their own part of a document.
conflicts AS (
    SELECT later.file_no, later.row_no,
        min({file_no: earlier.file_no, file: earlier.file, line: earlier.line}) AS rival
    FROM documents AS later
    JOIN (
        SELECT series, record_id, file_no, file, held_by, time::DATE AS day, min(line) AS line
        FROM documents
        GROUP BY ALL
    ) AS earlier USING (series, record_id)
    JOIN file_places AS own ON own.file_no = later.file_no
    JOIN file_places AS other ON other.file_no = earlier.file_no
    WHERE earlier.file_no < later.file_no AND abs(later.time::DATE - earlier.day) <= 14
        AND NOT list_contains(earlier.held_by, later.file_no)
        AND (list_has_any(own.places, other.places) OR least(own.row_count, other.row_count) < 10)
    GROUP BY ALL
),
-- Within a file all of a document's rows count. In doubt are only those that nothing tells apart,
-- and that look like a first version and its correction, or like a total and its parts.
revisions AS (
    SELECT file_no, row_no, min({file_no: file_no, file: file, line: line}) OVER alike AS original
    FROM documents
    WINDOW alike AS (
        PARTITION BY file_no, record_id, place, part ORDER BY time::DATE
        RANGE BETWEEN 14 PRECEDING AND 14 FOLLOWING
    )
    QUALIFY line > min(line) OVER alike AND min(amount_m3) OVER alike > 0 AND NOT is_repeat
        AND if(
            count(*) OVER alike = 2,
            min(time) OVER alike = max(time) OVER alike
                OR min(amount_m3) OVER alike > 0.95 * max(amount_m3) OVER alike,
            abs(sum(amount_m3) OVER alike / max(amount_m3) OVER alike - 2) < 0.001
        )
),
judged AS (
    SELECT *,
        CASE
            WHEN twin_exclusion IS NOT NULL THEN 'excluded'
            WHEN is_future THEN 'future'
            WHEN is_duplicate THEN 'duplicate'
            WHEN rival IS NOT NULL THEN 'conflicting'
        END AS verdict,
        verdict IS NULL AND original IS NOT NULL AS reuses_id,
        CASE WHEN verdict = 'duplicate' THEN first_twin
            WHEN verdict = 'conflicting' THEN {file: rival.file, line: rival.line}
            WHEN reuses_id THEN {file: original.file, line: original.line}
        END AS twin
    FROM twinned
    LEFT JOIN conflicts USING (file_no, row_no)
    LEFT JOIN revisions USING (file_no, row_no)
)
SELECT file_no, row_no, file, sha256, sheet, line, series, time, latest_time, has_time_of_day,
    row_text, record_id, is_repeat, slot, slot_is_unique, content, verdict, reuses_id,
    twin_exclusion AS exclusion, twin.file AS twin_file, twin.line AS twin_line
FROM judged
