-- One row per year and file that lost records.
SELECT year(time) AS year, file, count(*) AS row_count,
    min(time)::DATE AS first, max(time)::DATE AS last
FROM rows_set_aside
WHERE source = $source AND verdict = 'withdrawn'
GROUP BY ALL
ORDER BY year, file
