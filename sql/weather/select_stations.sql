-- One row per year, weather file and station that it names.
SELECT DISTINCT year, file, station
FROM records_weather
WHERE station IS NOT NULL
ORDER BY year, file, station
