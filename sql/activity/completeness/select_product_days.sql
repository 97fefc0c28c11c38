-- One row per rack that loaded one of the products in the period, with the days on which it did.
-- Needs rows in: records_loading
SELECT rack, list(DISTINCT time::DATE) AS days
FROM records_loading
WHERE product IN $products::VARCHAR[] AND time::DATE BETWEEN $first_day AND $last_day
GROUP BY rack
ORDER BY rack
