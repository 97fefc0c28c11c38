-- One row per day of one year with weather: its quantities, which are named by their units.
SELECT day, COLUMNS('_(c|m_s|hpa|j_cm2)$') FROM weather_days WHERE year = $year ORDER BY day
