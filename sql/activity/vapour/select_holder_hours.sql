-- One row: the clock hours of one year with a good pressure reading, as lists in order of time,
-- which are fetched much faster than rows. Times are in epoch seconds.
-- Needs rows in: holder_hours
SELECT sum(readings) AS readings,
    list([epoch(first_time), epoch(last_time), min_pressure_mbar, max_pressure_mbar]
        ORDER BY first_time) AS hours
FROM holder_hours
WHERE year = $year
HAVING count(*) > 0
