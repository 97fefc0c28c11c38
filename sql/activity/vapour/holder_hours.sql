-- One row per clock hour with a good pressure reading, for one stretch of the holder's samples.
WITH readings AS NOT MATERIALIZED (
    SELECT epoch_us(time) // 3600000000 AS clock_hour, time, pressure_mbar
    FROM kept
    WHERE pressure_mbar IS NOT NULL AND time >= $counts_from AND time < $counts_before
),
hours AS MATERIALIZED (
    SELECT clock_hour, min(time) AS first_time, max(time) AS last_time, count(*) AS row_count,
        bit_count(bitstring_agg(epoch_us(time) // 1000000 % 3600, -3599, 3599)) AS seconds_taken,
        min(pressure_mbar) AS min_pressure_mbar, max(pressure_mbar) AS max_pressure_mbar
    FROM readings
    GROUP BY clock_hour
),
-- Comparing readings is slow, and needed only where two share a second.
crowded AS (
    SELECT clock_hour, count(DISTINCT (time, pressure_mbar)) AS distinct_count
    FROM readings
    SEMI JOIN (FROM hours WHERE seconds_taken < row_count) USING (clock_hour)
    GROUP BY clock_hour
)
SELECT year(first_time) AS year, first_time, last_time,
    coalesce(distinct_count, row_count) AS readings, min_pressure_mbar, max_pressure_mbar
FROM hours
LEFT JOIN crowded USING (clock_hour)
ORDER BY first_time
