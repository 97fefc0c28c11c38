-- One row per figure of one year that can be explained.
SELECT figure_id, quantity, kind, title, node_id
FROM lineage_figures
WHERE year = $year
ORDER BY kind <> 'line', node_id, figure_id, quantity
