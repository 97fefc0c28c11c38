-- One row: the clock hours of one year with a good pressure reading, as lists in order of time,
-- which are fetched much faster than rows. Times are in epoch seconds.
-- Needs rows in: holder_hours
WITH hours AS (
    SELECT epoch(first_time) AS first_s, epoch(last_time) AS last_s, readings,
        min_pressure_mbar AS pressure_mbar, min_pressure_mbar = max_pressure_mbar AS is_flat,
        row_number() OVER (ORDER BY first_time) AS hour_no
    FROM holder_hours
    WHERE year = $year
)
SELECT sum(readings) AS readings,
    list(first_s ORDER BY hour_no) AS firsts_s, list(last_s ORDER BY hour_no) AS lasts_s,
    coalesce(list(hours ORDER BY hour_no) FILTER (is_flat), []) AS flat_hours
FROM hours
HAVING count(*) > 0
