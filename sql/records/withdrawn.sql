-- One row per lost record that no present file has brought back.
WITH held AS (
    SELECT hash(content) AS content_hash, count(*) AS times_held
    FROM present
    WHERE hash(content) IN (SELECT content_hash FROM lost)
    GROUP BY content_hash, file_no
)
SELECT file, sha256, sheet, line, time, row_text, content_hash, amount
FROM lost
ANTI JOIN held ON held.content_hash = lost.content_hash AND held.times_held >= lost.occurrence
