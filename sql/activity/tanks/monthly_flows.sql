-- One row per tank and month with a movement.
SELECT year, month(time) AS month, tank,
    fsum(if(direction = 'in', volume_m3, 0) ORDER BY volume_m3) AS inflow_m3,
    fsum(if(direction = 'out', volume_m3, 0) ORDER BY volume_m3) AS outflow_m3
FROM records_throughput, reporting_window
WHERE time >= counts_from AND time < counts_before
GROUP BY ALL
ORDER BY year, month, tank
