-- One row per clock hour in which the pressure reached the valve's opening pressure.
SELECT DISTINCT epoch_us(first_time) // 3600000000 AS clock_hour
FROM holder_hours
JOIN equipment_periods USING (year)
WHERE kind = 'safety-valve' AND in_service AND max_pressure_mbar >= opening_pressure_mbar
    AND first_time >= first_day::TIMESTAMPTZ AND first_time < (last_day + 1)::TIMESTAMPTZ
ORDER BY clock_hour
