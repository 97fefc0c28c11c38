-- One row per group, doubt, kind of component and file of one year, with its readings as lists.
-- Needs rows in: leak_points
WITH doubted AS (
    SELECT *, CASE
        WHEN count(ppm) FILTER (year(time) = $year) OVER own = 0 AND ppm IS NULL THEN 'no_reading'
        WHEN ppm IS NULL THEN NULL
        WHEN min(component) OVER moment < max(component) OVER moment THEN 'shared_name'
        WHEN is_cut_off THEN 'cut_off'
        WHEN min(point) OVER alike < max(point) OVER alike THEN 'spelling'
    END AS doubt
    FROM leak_points
    WHERE year = $year
    WINDOW own AS (PARTITION BY leak_group, point), moment AS (PARTITION BY leak_group, point, time),
        alike AS (PARTITION BY leak_group, bare_name)
)
SELECT leak_group, doubt, component, service, file, sha256, sheet,
    list(line ORDER BY line) AS lines,
    list(DISTINCT point ORDER BY point) AS points,
    list(ppm ORDER BY line, time, first_day) AS ppm,
    list(hours ORDER BY line, time, first_day) AS hours
FROM doubted
WHERE doubt IS NOT NULL
GROUP BY leak_group, doubt, component, service, file, sha256, sheet
ORDER BY leak_group, doubt, file DESC, sheet, min(line)
