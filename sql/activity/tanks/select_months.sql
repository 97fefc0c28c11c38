-- One row per tank and month of one year.
SELECT month, tank, inflow_m3, outflow_m3 FROM monthly_flows WHERE year = $year ORDER BY month, tank
