-- One row per clock hour in which the pressure reached the valve's opening pressure.
SELECT DISTINCT epoch_us(first_time) // 3600000000 AS clock_hour
FROM holder_hours
JOIN equipment_periods ON kind = 'safety-valve' AND first_time::DATE BETWEEN first_day AND last_day
WHERE in_service AND max_pressure_mbar >= opening_pressure_mbar
ORDER BY clock_hour
