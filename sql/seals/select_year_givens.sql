-- One row per line or weather figure of one year, and given value that it rests on.
WITH leaves AS (
    SELECT DISTINCT figure_id, node_id
    FROM lineage_leaves
    WHERE year = $year AND quantity <> 'calculated_voc_kg'
),
per_file AS (
    SELECT node_id, file, sum(len(lines))::INTEGER AS line_count
    FROM lineage_rows
    WHERE year = $year
    GROUP BY node_id, file
),
cited AS (
    SELECT node_id, map_from_entries(list((file, line_count) ORDER BY file)) AS files
    FROM per_file
    GROUP BY node_id
)
SELECT DISTINCT figure_id, name, detail, source, value, unit, coalesce(files, MAP {}) AS files,
    -- A constant stands once under all its symbols; two equal log rows stand twice.
    if(source_kind = 'rows', node_id, NULL) AS rows_node_id
FROM leaves
JOIN lineage_nodes USING (node_id)
LEFT JOIN cited USING (node_id)
WHERE year = $year
ORDER BY figure_id, name, detail, source, value, rows_node_id
