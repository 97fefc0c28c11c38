-- One row per day of a period in one parsed download of a national service.
SELECT time::DATE AS day, line, tmax_c, tmin_c, wind_m_s, pressure_hpa, solar_j_cm2, sunshine_h,
    latitude, elevation_m
FROM read_parquet($path)
WHERE time::DATE BETWEEN $first_day AND $last_day
ORDER BY day, line
