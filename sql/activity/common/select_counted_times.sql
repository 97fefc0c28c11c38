-- One row: the first instant that counts, and the first that no longer does.
SELECT counts_from, counts_before FROM reporting_window
