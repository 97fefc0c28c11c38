-- One row per published year.
SELECT year FROM declarations ORDER BY year
