-- One row per published year: how it was published.
SELECT year, status, run_on, counted_until, timezone, journal_entries
FROM declarations
JOIN declaration_runs USING (year)
ORDER BY year
