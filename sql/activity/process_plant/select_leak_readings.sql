-- One row per group, period, kind of component and file of one year, with its readings as lists.
SELECT leak_group, first_day, component, service, file, sha256, sheet,
    list(line ORDER BY line) AS lines,
    list(ppm ORDER BY line) AS ppm,
    list(hours ORDER BY line) AS hours
FROM leak_points
WHERE year = $year AND hours > 0
GROUP BY leak_group, first_day, component, service, file, sha256, sheet
ORDER BY leak_group, first_day, component, service, file, sha256, sheet
