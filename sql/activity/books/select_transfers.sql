-- One row per transfer between two tanks in one year: an equal outflow and inflow on one day, which
-- stand in one row or bear one number.
WITH legs AS (
    SELECT tank, direction, time::DATE AS day, volume_m3, file,
        coalesce(id, concat_ws(':', file, sheet, line)) AS document,
        row_number() OVER (PARTITION BY direction, day, volume_m3, document ORDER BY line) AS leg_no
    FROM records_throughput
    WHERE year = $year
)
SELECT source.tank AS "out", target.tank AS "in", day, volume_m3, source.file
FROM legs AS source
JOIN legs AS target USING (day, volume_m3, document, leg_no)
WHERE source.direction = 'out' AND target.direction = 'in' AND source.tank <> target.tank
ORDER BY ALL
