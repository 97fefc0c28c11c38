-- One row per movement of the table $movements that an equal one of the same tank undoes at the
-- same time, or on the same day under the same id.
WITH legs AS (
    SELECT *, time::DATE AS day,
        row_number() OVER (PARTITION BY tank, day, volume_m3, direction ORDER BY time) AS pair_no
    FROM query_table($movements)
    WHERE volume_m3 > 0
),
paired AS (
    SELECT *, count(*) OVER pair = 2 AND (
            max(time) OVER pair - min(time) OVER pair <= INTERVAL 1 MINUTE
            OR (count(id) OVER pair = 2 AND min(id) OVER pair = max(id) OVER pair)
        ) AS is_paired
    FROM legs
    WINDOW pair AS (PARTITION BY tank, day, volume_m3, pair_no)
)
FROM paired
WINDOW books AS (PARTITION BY tank, year)
-- Sums that are all equal in and out state one throughput for both directions.
QUALIFY is_paired AND NOT (
    bool_and(is_paired AND time::TIMESTAMP::TIME NOT BETWEEN '00:00:01' AND '23:58:59') OVER books
    AND (count(*) OVER books >= 24 OR 1 IN (day(day), day(day + 1)))
)
ORDER BY time, file, sheet, line, direction
