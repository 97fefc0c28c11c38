-- One row per sheet of a file that has a record or a row set aside, with the first such line.
WITH lines AS (
    SELECT sheet, line FROM query_table($table) WHERE file = $file
    UNION ALL
    SELECT sheet, line FROM rows_set_aside WHERE file = $file
    UNION ALL
    SELECT sheet, first_line FROM holder_lines WHERE file = $file
)
SELECT sheet, min(line) AS first_line FROM lines GROUP BY sheet ORDER BY sheet
