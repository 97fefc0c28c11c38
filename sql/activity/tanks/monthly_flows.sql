-- One row per tank and month with a movement, from the books or the levels as the tank says.
WITH flows AS (
    SELECT tank, time::DATE AS day, 'movements' AS origin, direction, volume_m3
    FROM records_throughput
    UNION ALL
    SELECT tank, day, 'levels', 'in', inflow_m3 FROM level_days WHERE inflow_m3 > 0
    UNION ALL
    SELECT tank, day, 'levels', 'out', outflow_m3 FROM level_days WHERE outflow_m3 > 0
)
SELECT year, month(day) AS month, tank,
    fsum(if(direction = 'in', volume_m3, 0) ORDER BY volume_m3) AS inflow_m3,
    fsum(if(direction = 'out', volume_m3, 0) ORDER BY volume_m3) AS outflow_m3
FROM flows
JOIN equipment_periods ON kind = 'tank' AND id = tank AND day BETWEEN first_day AND last_day
WHERE origin = throughput_from
GROUP BY ALL
ORDER BY year, month, tank
