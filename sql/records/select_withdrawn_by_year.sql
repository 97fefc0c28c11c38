-- One row per year and file that lost records.
SELECT year(time) AS year, file, count(*) AS row_count,
    min(time)::DATE AS first, max(time)::DATE AS last,
    CASE WHEN count(amount) = count(*) THEN fsum(amount ORDER BY amount) END AS amount
FROM withdrawn
GROUP BY ALL
ORDER BY year, file
