-- One row per stack that has a flow logged in one year while it is out of service.
SELECT stack, count(*) AS readings
FROM records_stacks AS logged
JOIN equipment_periods AS periods
    ON kind = 'stack' AND periods.id = stack AND periods.year = logged.year
WHERE logged.year = $year AND NOT in_service AND flow_m3_h > 0
    AND time::DATE BETWEEN first_day AND last_day
GROUP BY stack
ORDER BY stack
