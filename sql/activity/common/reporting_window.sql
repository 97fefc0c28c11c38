-- One row: the first instant that counts, and the first that no longer does.
SELECT make_date($first_year, 1, 1)::TIMESTAMPTZ AS counts_from,
    ($last_day::DATE + 1)::TIMESTAMPTZ AS counts_before
