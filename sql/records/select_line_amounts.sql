-- One row per record on one line of a file: a line of a wide table holds several.
SELECT subject, flow, day, amount
FROM incoming_amounts
WHERE file = $file AND sha256 = $sha256 AND sheet IS NOT DISTINCT FROM $sheet AND line = $line
