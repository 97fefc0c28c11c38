-- One row per stack, duct and year with more than weekly readings, and those as lists in order of time.
SELECT list(rowid ORDER BY time, rowid) AS record_nos,
    list(epoch(time) ORDER BY time, rowid) AS time_s,
    list(flow_m3_h ORDER BY time, rowid) AS flow_m3_h,
    list(voc_mg_m3 ORDER BY time, rowid) AS voc_mg_m3
FROM records_stacks
WHERE is_certain IS NOT true
GROUP BY year, stack, duct
HAVING count(*) > 60
