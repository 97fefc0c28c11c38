-- One row per reading of an hour meter that is lower than the one before it, where the time
-- between the two reaches into one year.
SELECT file, earlier_file, earlier_h, passed_h
FROM (
    SELECT file, meter_h, year, lag(year) OVER in_order AS earlier_year,
        lag(file) OVER in_order AS earlier_file,
        lag(meter_h) OVER in_order AS earlier_h,
        (epoch(time) - epoch(lag(time) OVER in_order)) / 3600 AS passed_h
    FROM records_vru
    WHERE meter_h IS NOT NULL
    WINDOW in_order AS (PARTITION BY unit ORDER BY time, meter_h DESC)
)
WHERE meter_h < earlier_h AND $year BETWEEN earlier_year AND year
ORDER BY ALL
