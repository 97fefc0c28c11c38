-- One row per point of a group whose last reading of one period is a leak, the highest first.
SELECT point, component, service, time::DATE AS day, ppm
FROM leak_points
WHERE year = $year AND leak_group = $leak_group AND last_day = $last_day AND is_latest
    AND ppm > $minor_ppm
ORDER BY ppm DESC, time, point
LIMIT $most
