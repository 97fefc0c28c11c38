-- One row per VRU, local day and run, meter step or logged sum. A span that crosses midnight is
-- split by true elapsed time. Where logs of two shapes cover the same time, the finer one counts.
WITH spans AS (
    SELECT *, 'runs' AS shape, 1 AS coarseness FROM vru_runs
    UNION ALL BY NAME
    SELECT *, 'meter' AS shape, 2 AS coarseness FROM vru_meter_steps
    UNION ALL BY NAME
    SELECT unit, time AS start_time, time AS end_time, hours, 'hours' AS shape, 3 AS coarseness,
        {file: file, sha256: sha256, sheet: sheet, line: line} AS place,
        if(
            hours > 25 + 24 * (time::DATE - lag(time::DATE) OVER in_order)
                AND hours > 25 + 24 * (lead(time::DATE) OVER in_order - time::DATE),
            'crowded_hours',
            NULL
        ) AS doubt
    FROM records_vru
    WHERE hours IS NOT NULL
    WINDOW in_order AS (PARTITION BY unit ORDER BY time, file, sheet, line)
),
span_days AS (
    SELECT spans.*,
        unnest(generate_series(
            greatest(start_time, counts_from)::DATE,
            least(end_time::DATE, counts_before::DATE - 1),
            INTERVAL 1 DAY
        ))::DATE AS day
    FROM spans, reporting_window
),
pieces AS (
    SELECT *, year(day) AS year,
        greatest(start_time, day::TIMESTAMPTZ) AS piece_start,
        least(end_time, (day + 1)::TIMESTAMPTZ) AS piece_end
    FROM span_days
    WHERE piece_end > piece_start OR end_time = start_time
),
reach AS (
    SELECT unit, year, coarseness, min(piece_start) AS first_time, max(piece_end) AS last_time
    FROM pieces
    GROUP BY ALL
)
SELECT year, unit, day, shape, doubt,
    hours * if(
        end_time = start_time,
        1,
        (epoch(piece_end) - epoch(piece_start)) / (epoch(end_time) - epoch(start_time))
    ) AS hours,
    NOT EXISTS (
        FROM reach
        WHERE (reach.unit, reach.year) = (pieces.unit, pieces.year)
            AND reach.coarseness < pieces.coarseness
            AND reach.last_time > piece_start
            AND reach.first_time < if(shape = 'hours', (day + 1)::TIMESTAMPTZ, piece_end)
    ) AS counted,
    place.file, place.sha256, place.sheet, place.line, end_place.file AS end_file,
    end_place.sha256 AS end_sha256, end_place.sheet AS end_sheet, end_place.line AS end_line
FROM pieces
ORDER BY unit, piece_start, coarseness, place
