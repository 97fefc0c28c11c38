-- One row per node in one node's derivation, each after its inputs.
WITH RECURSIVE edges AS MATERIALIZED (
    SELECT node_id, unnest(input_ids) AS input_id FROM lineage_nodes WHERE year = $year
),
below AS (
    SELECT $node_id::INTEGER AS node_id
    UNION
    SELECT input_id FROM below JOIN edges USING (node_id)
),
cited AS (
    SELECT node_id,
        list({file: file, sha256: sha256, sheet: sheet, lines: lines} ORDER BY file, sha256, sheet)
            AS files
    FROM lineage_rows
    SEMI JOIN below USING (node_id)
    WHERE year = $year
    GROUP BY node_id
)
SELECT node_id, name, symbol, detail, value, unit, formula, calculation, input_ids, input_symbols,
    source_kind, source, section, files
FROM lineage_nodes
SEMI JOIN below USING (node_id)
LEFT JOIN cited USING (node_id)
WHERE year = $year
ORDER BY node_id
