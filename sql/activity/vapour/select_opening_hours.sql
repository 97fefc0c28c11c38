-- One row per clock hour with a logged opening of the safety valve.
SELECT DISTINCT epoch_us(time) // 3600000000 AS clock_hour
FROM records_valve_events, reporting_window
WHERE time >= counts_from AND time < counts_before
ORDER BY clock_hour
