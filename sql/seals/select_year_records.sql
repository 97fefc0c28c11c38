-- One row per file with records of one year. Seals keep the checksum: its recipe must not change.
SELECT file, count(*) AS count, sum(('0x' || md5(text)[:8])::BIGINT) AS checksum
FROM record_texts
WHERE year = $year
GROUP BY file
ORDER BY file
