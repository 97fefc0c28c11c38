-- One row per gauged tank and day of one year, with that day's movements in the books.
-- Needs rows in: level_days
WITH logged AS (
    SELECT tank, time::DATE AS day,
        fsum(if(direction = 'in', volume_m3, 0) ORDER BY volume_m3) AS in_m3,
        fsum(if(direction = 'out', volume_m3, 0) ORDER BY volume_m3) AS out_m3
    FROM records_throughput
    WHERE year = $year AND tank IN (SELECT tank FROM level_days WHERE year = $year)
    GROUP BY ALL
)
SELECT level_days.* EXCLUDE (year, inflow_m3, outflow_m3), coalesce(inflow_m3, 0) AS inflow_m3,
    coalesce(outflow_m3, 0) AS outflow_m3, coalesce(in_m3, 0) AS logged_in_m3,
    coalesce(out_m3, 0) AS logged_out_m3
FROM level_days
LEFT JOIN logged USING (tank, day)
WHERE year = $year
ORDER BY tank, day
