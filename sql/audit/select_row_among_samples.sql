-- One row per version and sheet of a file in which one line lies among the holder's samples.
SELECT sha256, sheet
FROM holder_lines
WHERE file = $file AND $line BETWEEN first_line AND last_line
ORDER BY sha256, sheet
