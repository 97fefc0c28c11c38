-- One row per tank and day of one year on which its stock card shows that nothing moved: a zero
-- beside an unchanged stock, which joins up with the movements before and after within 1 %.
-- Rests of under a week are part of the tank's rhythm.
-- Needs rows in: records_throughput
WITH days AS (
    SELECT tank, time::DATE AS day, arg_max(stock, (time, line)) AS stock,
        sum(if(direction = 'in', volume_m3, -volume_m3)) AS net_m3,
        bool_or(volume_m3 <> 0) AS has_moved
    FROM records_throughput
    WHERE stock IS NOT NULL
    GROUP BY ALL
),
changes AS (
    -- A rest is the days without a movement, and the one that ends them.
    SELECT *, stock - lag(stock) OVER in_order AS change,
        count(*) FILTER (has_moved) OVER in_order - has_moved::INTEGER AS rest_no
    FROM days
    WINDOW in_order AS (PARTITION BY tank ORDER BY day)
),
scaled AS (
    SELECT *, median(change / nullif(net_m3, 0)) OVER card AS units_per_m3,
        max(stock) OVER card AS fullest
    FROM changes
    WINDOW card AS (PARTITION BY tank)
)
SELECT 'tank/' || tank AS subject, day
FROM scaled
WINDOW rest AS (PARTITION BY tank, rest_no)
QUALIFY year(day) = $year AND NOT has_moved AND rest_no > 0 AND bool_or(has_moved) OVER rest
    AND count(*) OVER rest > 7
    AND units_per_m3 > 0 AND sum(abs(change - units_per_m3 * net_m3)) OVER rest <= 0.01 * fullest
