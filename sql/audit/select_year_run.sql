-- One row: how one year was published.
SELECT status, run_on, counted_until, timezone, journal_entries
FROM declarations
JOIN declaration_runs USING (year)
WHERE year = $year
