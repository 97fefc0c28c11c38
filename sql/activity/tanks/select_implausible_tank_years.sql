-- One row per tank that held a product and either saw no movement (net_m3 is NULL), or gained or
-- lost more than it can hold.
WITH tanks AS (
    SELECT id AS tank, max(usable_volume_m3) AS usable_volume_m3
    FROM equipment_periods
    WHERE kind = 'tank' AND year = $year AND in_service AND product <> 'empty'
    GROUP BY id
),
balances AS (
    SELECT tank, fsum(inflow_m3 - outflow_m3 ORDER BY month) AS net_m3
    FROM monthly_flows
    WHERE year = $year
    GROUP BY tank
)
SELECT tank, usable_volume_m3, net_m3
FROM tanks
LEFT JOIN balances USING (tank)
WHERE net_m3 IS NULL OR abs(net_m3) > usable_volume_m3
ORDER BY tank
