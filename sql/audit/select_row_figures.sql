-- One row per figure, and given value within it, that one line of a file feeds.
SELECT DISTINCT sha256, sheet, year, figure_id, kind, quantity, leaf.name, leaf.detail,
    leaf.value, leaf.unit, figure.value AS figure_value, figure.unit AS figure_unit
FROM lineage_rows
JOIN lineage_nodes AS leaf USING (year, node_id)
JOIN lineage_leaves USING (year, node_id)
JOIN (SELECT year, figure_id, kind, quantity, node_id AS top_id FROM lineage_figures)
    USING (year, figure_id, quantity)
JOIN (SELECT year, node_id AS top_id, value, unit FROM lineage_nodes) AS figure USING (year, top_id)
WHERE file = $file AND list_contains(lines, $line)
ORDER BY year, figure_id, quantity DESC, leaf.name, leaf.detail, sha256, sheet
