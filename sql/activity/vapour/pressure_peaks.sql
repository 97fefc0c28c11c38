-- One row per run of consecutive readings at or above the valve's opening pressure.
WITH valve_periods AS MATERIALIZED (
    SELECT year, in_service, opening_pressure_mbar, first_day::TIMESTAMPTZ AS starts,
        (last_day + 1)::TIMESTAMPTZ AS ends
    FROM equipment_periods
    WHERE kind = 'safety-valve'
),
hours AS MATERIALIZED (
    SELECT epoch_us(first_time) // 3600000000 AS clock_hour, opening_pressure_mbar,
        in_service AND max_pressure_mbar >= opening_pressure_mbar AS has_peak,
        row_number() OVER (ORDER BY first_time) AS hour_no
    FROM holder_hours
    JOIN valve_periods USING (year)
    WHERE first_time >= starts AND first_time < ends
),
high_hours AS MATERIALIZED (
    -- An hour below the opening pressure ends a run, so its samples need not be read.
    SELECT clock_hour, opening_pressure_mbar,
        hour_no - row_number() OVER (ORDER BY hour_no) AS low_hours
    FROM hours
    WHERE has_peak
),
readings AS (
    SELECT time, pressure_mbar, {file: file, sha256: sha256, sheet: sheet, line: line} AS place,
        pressure_mbar >= opening_pressure_mbar AS is_high,
        low_hours + count(*) FILTER (NOT is_high) OVER (ORDER BY time, file, sheet, line) AS run_no
    FROM holder_samples
    JOIN high_hours ON clock_hour = epoch_us(time) // 3600000000
    WHERE pressure_mbar IS NOT NULL
),
peaks AS (
    SELECT min(time) AS time, max(time) AS last_time, max(pressure_mbar) AS peak_pressure_mbar,
        first(place ORDER BY time, place) AS place
    FROM readings
    WHERE is_high
    GROUP BY run_no
)
SELECT year(time) AS year, time, last_time, peak_pressure_mbar,
    place.file, place.sha256, place.sheet, place.line, fills.* EXCLUDE (moment),
    EXISTS (
        FROM records_valve_events AS events
        WHERE epoch(events.time) BETWEEN epoch(peaks.time) - 900 AND epoch(last_time) + 900
    ) AS is_logged
FROM peaks
LEFT JOIN fills_before('peaks') AS fills ON moment = time
ORDER BY time, place
