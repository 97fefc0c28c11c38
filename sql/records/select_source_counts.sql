-- One row: what became of a source's rows.
SELECT sum(rows_in) AS rows_in, sum(kept) AS kept, sum(duplicate) AS duplicate,
    sum(rejected) AS rejected, sum(excluded) AS excluded, sum(superseded) AS superseded
FROM log_files
WHERE source = $source
