-- One row per event that repeats an earlier one of its sheet, in a block or where most of a month do.
-- Equal trucks and equal compartments also give equal rows, so the amounts must vary as well, or
-- the rows must have a time of day and stand apart, as a block that was pasted twice does.
WITH copies AS (
    SELECT source, subject, direction, file, sheet, day, time_s, amount, id,
        count(*) AS copies, max(line) AS line, max(line) - min(line) AS lines_apart,
        bool_and(is_timed) AS is_timed
    FROM year_events
    WHERE NOT is_run
    GROUP BY ALL
),
months AS (
    SELECT file, sheet, month(day) AS month
    FROM copies
    GROUP BY ALL
    HAVING count(*) FILTER (copies > 1) >= greatest(2, 0.5 * count(*)) AND (
        count(*) FILTER (copies > 1 AND is_timed AND lines_apart >= 2 * copies)
            >= 0.8 * count(*) FILTER (copies > 1)
        OR count(DISTINCT amount) FILTER (copies = 2) >= greatest(4, 0.9 * count(*))
        -- A tank has no compartments.
        OR count(*) FILTER (copies = 2 AND is_timed AND source = 'throughput')
            >= greatest(4, 0.9 * count(*))
    )
)
SELECT source, subject, direction, file, sheet, line, day, amount * (copies - 1) AS amount
FROM copies
WHERE copies > 1
QUALIFY EXISTS (
        FROM months
        WHERE months.file = copies.file AND months.sheet IS NOT DISTINCT FROM copies.sheet
            AND month = month(day)
    )
    -- The rows of a pasted block all stand the same number of lines below their originals.
    OR (lines_apart >= 5 AND count(DISTINCT amount) OVER (PARTITION BY file, sheet, lines_apart) >= 5)
ORDER BY file, sheet, line, subject, direction
