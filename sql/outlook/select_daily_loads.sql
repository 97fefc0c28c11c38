-- One row per rack, product, arrival and local day with a load, from $first_day to $last_day.
SELECT rack, coalesce(product, '') AS product, coalesce(arrival, '') AS arrival, time::DATE AS day,
    -- In a fixed order, so that every run gives the same last digit.
    fsum(volume_m3 ORDER BY volume_m3) AS volume_m3,
    avg(temperature_c ORDER BY temperature_c) AS temperature_c
FROM records_loading
WHERE day BETWEEN $first_day AND $last_day
GROUP BY ALL
ORDER BY rack, product, arrival, day
