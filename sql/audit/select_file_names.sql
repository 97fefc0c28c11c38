-- One row per log file or download that the warehouse knows.
SELECT file FROM raw_files WHERE kind <> 'settings'
UNION
SELECT file FROM declaration_files WHERE kind <> 'settings'
UNION
SELECT file FROM rows_set_aside
ORDER BY file
