-- One row per weather file and year that it holds. A file without records has one, of no year.
SELECT file, year,
    count(tmax_c) + count(temperature_c) FILTER (has_time_of_day) > 0 AS has_maxima,
    count(temperature_c) > 0 AS has_temperatures
FROM (
    SELECT file
    FROM log_files
    WHERE source = 'weather' AND is_current AND rejected = rows_in
)
FULL JOIN records_weather USING (file)
GROUP BY file, year
ORDER BY file, year
