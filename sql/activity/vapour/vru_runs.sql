-- One row per run, logged whole or as an on and the next off, less what an earlier run covers.
WITH states AS (
    -- An on and an off in the same instant are a restart, in whichever order the file has them.
    SELECT unit, time, running, {file: file, sha256: sha256, sheet: sheet, line: line} AS place
    FROM records_vru
    WHERE running IS NOT NULL
    QUALIFY count(DISTINCT running) OVER (PARTITION BY unit, time) = 1
),
switches AS (
    FROM states
    QUALIFY running IS DISTINCT FROM lag(running) OVER (PARTITION BY unit ORDER BY time, place)
),
switched_runs AS (
    SELECT unit, time AS start_time, place, lead(time) OVER in_order AS end_time,
        lead(place) OVER in_order AS end_place
    FROM switches
    WINDOW in_order AS (PARTITION BY unit ORDER BY time, place)
    QUALIFY running
),
unended AS (
    -- Runs with no end at export time. A later export that holds the end replaces them.
    SELECT unit, time AS start_time, {file: file, sha256: sha256, sheet: sheet, line: line} AS place,
        (
            SELECT min(later.time) FROM records_vru AS later
            WHERE later.unit = going.unit AND later.time > going.time
                AND later.meter_h IS NULL AND later.hours IS NULL
        ) AS end_time
    FROM records_vru AS going
    WHERE end_time IS NULL AND running IS NULL AND meter_h IS NULL AND hours IS NULL
        AND NOT EXISTS (
            FROM records_vru AS ended
            WHERE ended.unit = going.unit AND going.time >= ended.time
                AND (going.time < ended.end_time OR going.time = ended.time)
                AND ended.end_time IS NOT NULL
        )
),
runs AS (
    SELECT unit, start_time, coalesce(end_time, counts_before) AS end_time, place, end_place,
        end_time IS NULL AS is_open
    FROM switched_runs, reporting_window
    UNION ALL BY NAME
    SELECT unit, start_time, coalesce(unended.end_time, counts_before) AS end_time, place,
        unended.end_time IS NULL AS is_open, unended.end_time IS NOT NULL AS ends_with_next
    FROM unended, reporting_window
    UNION ALL BY NAME
    SELECT unit, time AS start_time, end_time, false AS is_open,
        {file: file, sha256: sha256, sheet: sheet, line: line} AS place
    FROM records_vru
    WHERE end_time IS NOT NULL
),
trimmed AS (
    SELECT *,
        greatest(start_time, max(end_time) OVER (
            PARTITION BY unit ORDER BY start_time, end_time, place
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )) AS own_start,
        (epoch(end_time) - epoch(start_time)) / 3600 AS length_h
    FROM runs
)
SELECT unit, own_start AS start_time, end_time, place, end_place,
    (epoch(end_time) - epoch(own_start)) / 3600 AS hours,
    CASE
        WHEN ends_with_next THEN 'unended_run'
        WHEN is_open AND length_h > 24 THEN 'open_run'
        WHEN length_h > 14 * 24 THEN 'long_run'
    END AS doubt
FROM trimmed
WHERE end_time > own_start
