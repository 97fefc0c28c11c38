-- One row per stack, instrument and fault of one year.
-- Needs rows in: stack_hours
SELECT stack, field, fault, min(time)::DATE AS first, max(time)::DATE AS last,
    first(value ORDER BY time, value) AS value
FROM stack_faults JOIN records_stacks ON records_stacks.rowid = record_no
WHERE year = $year
GROUP BY stack, field, fault
ORDER BY stack, field, fault
