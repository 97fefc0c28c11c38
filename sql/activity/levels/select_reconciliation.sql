-- One row per gauged tank and month of one year.
-- Needs rows in: reconciliation
SELECT tank, month, logged_in_m3, gauged_in_m3, logged_out_m3, gauged_out_m3, gauged_days
FROM reconciliation
WHERE year = $year
ORDER BY tank, month
