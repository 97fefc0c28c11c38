-- One row per reason that the reader gave for a rejection.
SELECT DISTINCT reason FROM rejects ORDER BY reason
