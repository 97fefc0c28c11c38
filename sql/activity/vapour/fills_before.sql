-- For a table with a column "time": one row per such moment at which the holder's fill is known
-- from a good record within the hour before.
CREATE OR REPLACE TEMP MACRO fills_before(moments) AS TABLE
WITH hours AS (
    SELECT DISTINCT time AS moment, epoch_us(time) // 3600000000 - hours_back AS clock_hour
    FROM query_table(moments), (VALUES (0), (1)) AS steps(hours_back)
)
SELECT moment, fill_pct, fill_m3, file AS fill_file, sha256 AS fill_sha256, sheet AS fill_sheet,
    line AS fill_line
FROM holder_samples
JOIN hours ON clock_hour = epoch_us(time) // 3600000000
WHERE epoch(moment) - epoch(time) BETWEEN 0 AND 3600
    AND coalesce(fill_m3 >= 0, fill_pct BETWEEN 0 AND 110)
QUALIFY row_number() OVER (PARTITION BY moment ORDER BY time DESC, file, sheet, line DESC) = 1
