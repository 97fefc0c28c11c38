-- One row per stack, period, file and kind of stretch: the time that its readings cover.
--
-- A reading holds until the next. A step much longer than those around it ends in a gap, which is
-- left out here. Each year stands alone, so its first reading also covers a short time before it.
WITH periods AS (
    SELECT year, id AS stack, first_day, last_day,
        epoch(first_day::TIMESTAMPTZ) AS starts_s, epoch((last_day + 1)::TIMESTAMPTZ) AS ends_s
    FROM equipment_periods
    WHERE kind = 'stack' AND in_service
),
services AS (
    SELECT year, stack, min(starts_s) AS opens_s, max(ends_s) AS closes_s FROM periods GROUP BY ALL
),
readings AS (
    SELECT year, stack, epoch(time) AS at_s, flow_m3_h, voc_mg_m3, methane_mg_m3, file, sha256,
        sheet, line, opens_s, closes_s
    FROM records_stacks JOIN services USING (year, stack)
    WHERE epoch(time) >= opens_s AND epoch(time) < closes_s
),
moments AS (
    SELECT year, stack, at_s, opens_s, closes_s, count(*) AS sharers,
        max(flow_m3_h * voc_mg_m3) > 0 AS emits,
        lead(at_s) OVER series AS next_s,
        lag(at_s) OVER series IS NULL AS is_first
    FROM readings
    GROUP BY year, stack, at_s, opens_s, closes_s
    WINDOW series AS (PARTITION BY year, stack ORDER BY at_s)
),
paced AS (
    SELECT *, coalesce(next_s, closes_s) AS until_s,
        coalesce(quantile_disc(next_s - at_s, 0.5) OVER nearby, closes_s - opens_s) AS usual_s
    FROM moments
    WINDOW nearby AS (PARTITION BY year, stack ORDER BY at_s ROWS BETWEEN 5 PRECEDING AND 5 FOLLOWING)
),
judged AS (
    -- Readings over a day apart (25 h, for the clock change) are spot measurements.
    SELECT *, usual_s > 25 * 3600 AS is_spot,
        greatest(usual_s * CASE WHEN is_spot THEN 2 ELSE 1.5 END, 3600) AS longest_s,
        until_s - at_s > longest_s AS is_overdue
    FROM paced
),
stretches AS (
    SELECT year, stack, at_s, sharers, is_spot, is_overdue,
        CASE WHEN is_first AND at_s - opens_s <= longest_s THEN opens_s ELSE at_s END AS from_s,
        CASE WHEN is_overdue AND NOT (is_spot AND emits) THEN at_s + usual_s ELSE until_s END AS to_s,
        to_s < until_s AS ends_in_gap
    FROM judged
),
held AS (
    SELECT year, stack, first_day, last_day, is_spot, flow_m3_h > 0 AS is_running,
        methane_mg_m3 IS NOT NULL AS has_methane, file, sha256, sheet, line, flow_m3_h, voc_mg_m3,
        methane_mg_m3, at_s, is_overdue, ends_in_gap,
        (least(to_s, ends_s) - greatest(from_s, starts_s)) / 3600 / sharers AS held_h
    FROM readings
    JOIN stretches USING (year, stack, at_s)
    JOIN periods USING (year, stack)
    WHERE to_s > starts_s AND from_s < ends_s
)
SELECT year, stack, first_day, last_day, is_spot, is_running, file, sha256, sheet,
    -- Summed in a fixed order, so that every run gives the same last digit.
    fsum(held_h ORDER BY line) AS hours,
    fsum(held_h * flow_m3_h ORDER BY line) AS gas_m3,
    fsum(held_h * flow_m3_h * voc_mg_m3 ORDER BY line) / nullif(gas_m3, 0) AS voc_mg_m3,
    fsum(held_h * flow_m3_h * methane_mg_m3 ORDER BY line) / nullif(gas_m3, 0) AS methane_mg_m3,
    arg_min(line, (at_s, line)) FILTER (is_overdue) AS line_before_gap,
    count(*) FILTER (is_overdue AND NOT ends_in_gap) AS overdue_readings,
    list(line ORDER BY line) AS lines
FROM held
GROUP BY year, stack, first_day, last_day, is_spot, is_running, has_methane, file, sha256, sheet
ORDER BY year, stack, first_day, is_spot, is_running, has_methane, file, sha256, sheet
