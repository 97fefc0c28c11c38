-- One row: the first year of the weather files, or NULL.
SELECT min(year) AS year
FROM records_weather
