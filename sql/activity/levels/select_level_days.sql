-- One row per gauged tank and day of one year.
-- Needs rows in: level_days
SELECT * EXCLUDE (year, inflow_m3, outflow_m3), coalesce(inflow_m3, 0) AS inflow_m3,
    coalesce(outflow_m3, 0) AS outflow_m3, 0 AS logged_in_m3, 0 AS logged_out_m3
FROM level_days
WHERE year = $year
ORDER BY tank, day
