-- One row per unit, kind of amount and local day with a record, from $first_day to $last_day.
WITH flows AS (
    SELECT tank, time::DATE AS day, 'movements' AS origin, direction, volume_m3
    FROM records_throughput
    UNION ALL
    SELECT tank, day, 'levels', 'in', inflow_m3 FROM level_days WHERE readings > 0
    UNION ALL
    SELECT tank, day, 'levels', 'out', outflow_m3 FROM level_days WHERE readings > 0
),
amounts AS (
    SELECT 'tank' AS kind, tank AS unit, day, direction AS what, '' AS arrival,
        volume_m3 AS amount, NULL::DOUBLE AS temperature_c
    FROM flows
    JOIN equipment_periods ON kind = 'tank' AND id = tank AND day BETWEEN first_day AND last_day
    WHERE origin = throughput_from
    UNION ALL
    SELECT 'vru', unit, day, 'hours', '', hours, NULL
    FROM vru_hours
    WHERE counted
    UNION ALL
    SELECT 'rack', rack, time::DATE, coalesce(product, ''), coalesce(arrival, ''), volume_m3,
        temperature_c
    FROM records_loading
)
SELECT kind, unit, what, arrival, day,
    -- In a fixed order, so that every run gives the same last digit.
    fsum(amount ORDER BY amount) AS amount,
    avg(temperature_c ORDER BY temperature_c) AS temperature_c
FROM amounts
WHERE day BETWEEN $first_day AND $last_day
GROUP BY kind, unit, what, arrival, day
ORDER BY kind, unit, what, arrival, day
