-- One row per step of an hour meter. No step adds more hours than have passed, or fewer than none.
WITH logged AS (
    SELECT unit, time, meter_h, {file: file, sha256: sha256, sheet: sheet, line: line} AS place,
        -- A meter that shows whole hours steps by 1 within minutes.
        min(CASE WHEN meter_h = round(meter_h) THEN 1 WHEN meter_h = round(meter_h, 1) THEN 0.1
            WHEN meter_h = round(meter_h, 2) THEN 0.01 ELSE 0.001 END)
            OVER (PARTITION BY unit) AS resolution_h,
        last_value(meter_h) OVER (
            PARTITION BY unit ORDER BY time, meter_h, place
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS preceding_h
    FROM records_vru
    WHERE meter_h IS NOT NULL
),
readings AS (
    -- At one time, the old meter's last reading comes before the new meter's first.
    SELECT *, row_number() OVER (ORDER BY time, is_lower, meter_h, place) AS position
    FROM (
        SELECT *, coalesce(
            meter_h < first_value(preceding_h) OVER (PARTITION BY unit, time ORDER BY meter_h, place),
            false
        ) AS is_lower
        FROM logged
    )
),
without_dropouts AS (
    -- Drop zeros between readings that do not decrease: a lost signal, not a meter reset.
    FROM readings
    WINDOW before AS (
            PARTITION BY unit ORDER BY position
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ),
        after AS (
            PARTITION BY unit ORDER BY position
            ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
        )
    QUALIFY meter_h > 0 OR NOT coalesce(
        first_value(nullif(meter_h, 0) IGNORE NULLS) OVER after
            >= last_value(nullif(meter_h, 0) IGNORE NULLS) OVER before,
        false
    )
),
without_strays AS (
    -- Drop a reading outside the range of its two neighbours, if those agree with each other.
    FROM without_dropouts
    WINDOW in_order AS (PARTITION BY unit ORDER BY position)
    QUALIFY NOT coalesce(
        meter_h NOT BETWEEN lag(meter_h) OVER in_order AND lead(meter_h) OVER in_order
        AND lead(meter_h) OVER in_order - lag(meter_h) OVER in_order BETWEEN 0
            AND (epoch(lead(time) OVER in_order) - epoch(lag(time) OVER in_order)) / 3600
                + resolution_h,
        false
    )
),
changes AS (
    SELECT *, lag(meter_h) OVER in_order AS earlier_h, lag(time) OVER in_order AS earlier_time,
        lag(place) OVER in_order AS earlier_place
    FROM without_strays
    WINDOW in_order AS (PARTITION BY unit ORDER BY position)
    QUALIFY meter_h IS DISTINCT FROM earlier_h
),
steps AS (
    SELECT *, meter_h - earlier_h AS step_h,
        (epoch(time) - epoch(earlier_time)) / 3600 AS passed_h,
        -- A meter that stuck catches up with all that passed since it last moved.
        lag(time) OVER (PARTITION BY unit ORDER BY position) AS still_since,
        (epoch(time) - epoch(still_since)) / 3600 AS still_h,
        max(step_h / passed_h) FILTER (step_h > 0 AND step_h < passed_h + resolution_h)
            OVER (PARTITION BY unit) AS busiest_share
    FROM changes
),
wraps AS (
    -- Any new meter is near a low rollover value, so there a wrap must also fit the usage rate.
    SELECT *, list_min(list_filter(
        -- Decimal counters, and binary ones that count hours, tenths, hundredths or seconds.
        [
            if(resolution_h = 0.1, 6553.6, NULL), 10000, 32768, 65536, 100000, 2 ^ 23 / 100,
            2 ^ 24 / 100, 2 ^ 31 / 3600, 2 ^ 23 / 10, 1000000, 2 ^ 32 / 3600, 2 ^ 24 / 10
        ],
        lambda top: top >= earlier_h AND top + step_h <= resolution_h
            + passed_h * if(top > 10000, 1, least(1.5 * busiest_share, 1))
    )) AS top_h
    FROM steps
),
judged AS (
    SELECT *,
        CASE
            WHEN step_h > 0 AND round(step_h - passed_h - resolution_h, 6) < 0 THEN 'plain'
            WHEN step_h > 0 AND step_h <= still_h THEN 'meter_stuck'
            WHEN step_h < 0 AND top_h - earlier_h <= 24 THEN 'wrapped'
            -- A wrap that needs far more hours than the unit ever ran may be a new meter.
            WHEN step_h < 0 AND top_h > 10000
                AND top_h + step_h <= 1.5 * passed_h * coalesce(busiest_share, 1) THEN 'wrapped'
            WHEN step_h < 0 AND top_h IS NOT NULL THEN 'meter_wrapped'
            WHEN step_h < 0 AND meter_h <= passed_h THEN 'meter_reset'
            ELSE 'meter_replaced'
        END AS kind
    FROM wraps
    WHERE earlier_h IS NOT NULL
)
SELECT unit, if(kind = 'meter_stuck', still_since, earlier_time) AS start_time, time AS end_time,
    earlier_place AS place, judged.place AS end_place,
    CASE kind
        WHEN 'wrapped' THEN top_h + step_h
        WHEN 'meter_wrapped' THEN top_h + step_h
        WHEN 'meter_reset' THEN meter_h
        WHEN 'meter_replaced' THEN passed_h
        ELSE step_h
    END AS hours,
    if(kind LIKE 'meter%', kind, NULL) AS doubt
FROM judged
