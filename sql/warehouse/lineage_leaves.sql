-- One row per year, line or weather figure, and given value that it rests on.
WITH RECURSIVE edges AS MATERIALIZED (
    SELECT year, node_id, unnest(input_ids) AS input_id FROM lineage_nodes
),
below AS (
    SELECT year, figure_id, quantity, node_id FROM lineage_figures WHERE kind IN ('line', 'weather')
    UNION
    SELECT year, figure_id, quantity, input_id FROM below JOIN edges USING (year, node_id)
)
SELECT year, figure_id, quantity, node_id
FROM below
ANTI JOIN edges USING (year, node_id)
ORDER BY year, figure_id, quantity, node_id
