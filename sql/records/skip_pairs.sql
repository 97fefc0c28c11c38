-- Adds the given rows to the verdicts, as excluded.
INSERT INTO verdicts BY NAME
SELECT file_no, row_no, file, sha256, sheet, line, time, row_text, 'excluded' AS verdict,
    'equal_in_and_out' AS exclusion
FROM incoming
SEMI JOIN (SELECT unnest($file_nos) AS file_no, unnest($row_nos) AS row_no) USING (file_no, row_no)
