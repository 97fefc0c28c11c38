"""The warehouse's tables of lineage and of filed figures."""

from dataclasses import replace

from pipelines._core.schema import FILE, SHA256, SHEET, YEAR, ColumnSchema, TableSchema

_SITE = ColumnSchema("site", "VARCHAR", "The site's folder name")
_NODE = ColumnSchema("node_id", "INTEGER", "A row of lineage_nodes, together with the year")
_FIGURE = ColumnSchema("figure_id", "VARCHAR", "The id of a line, section or limit, or 'total'")
_QUANTITY = ColumnSchema(
    "quantity",
    "VARCHAR",
    "'voc_kg', 'benzene_kg', 'calculated_voc_kg' (what a measurement replaces) or 'value'",
)
_SAMPLE_LINE = ("records_gas_holder.line",)
_REVISION = ColumnSchema(
    "revision", "INTEGER", "1 for the first filing, then one more per correction"
)

LINEAGE_NODES = TableSchema(
    "lineage_nodes",
    "One row per year and value in a derivation: computed from others, or given by a source",
    (
        YEAR,
        replace(_NODE, description="Its number within the year; a later run may give it another"),
        ColumnSchema("name", "VARCHAR", "What it is, ending in its unit"),
        ColumnSchema("symbol", "VARCHAR", "How an equation writes it"),
        ColumnSchema("detail", "VARCHAR", "Which one it is: a line, a period, an event's time"),
        ColumnSchema(
            "value",
            "DOUBLE",
            "NULL where it is not known",
            ("declaration_lines.voc_kg", "limits.value"),
        ),
        ColumnSchema("unit", "VARCHAR", "The unit of the value"),
        ColumnSchema(
            "formula", "VARCHAR", "The right-hand side, in symbols; NULL for a given value"
        ),
        ColumnSchema("calculation", "VARCHAR", "The same with the values, to six digits"),
        ColumnSchema("input_ids", "INTEGER[]", "The nodes that the formula uses"),
        ColumnSchema(
            "input_symbols", "VARCHAR[]", "Their symbols in the formula, in the same order"
        ),
        ColumnSchema("source_kind", "VARCHAR", "'citation', 'setting', 'rows' or 'none'"),
        ColumnSchema("source", "VARCHAR", "The document and section, or the key of site.toml"),
        ColumnSchema("section", "VARCHAR", "A citation's section alone"),
    ),
)
LINEAGE_FIGURES = TableSchema(
    "lineage_figures",
    "One row per year and declared figure: where its derivation begins",
    (
        YEAR,
        _FIGURE,
        _QUANTITY,
        ColumnSchema("kind", "VARCHAR", "'line', 'section', 'total', 'weather' or 'limit'"),
        ColumnSchema("title", "VARCHAR", "What the reports call it, in English"),
        replace(_NODE, made_from=("lineage_nodes.node_id",)),
    ),
)
LINEAGE_LEAVES = TableSchema(
    "lineage_leaves",
    "One row per year, line or weather figure, and given value that it rests on",
    (YEAR, _FIGURE, _QUANTITY, replace(_NODE, made_from=("lineage_figures.node_id",))),
)
LINEAGE_ROWS = TableSchema(
    "lineage_rows",
    "One row per year, value taken from the logs, and file: the lines that it was taken from",
    (
        YEAR,
        replace(_NODE, made_from=("lineage_nodes.node_id",)),
        replace(FILE, description="Log file, relative to the logs folder, or weather download"),
        replace(SHA256, made_from=("raw_files.sha256",)),
        SHEET,
        ColumnSchema("lines", "INTEGER[]", "Lines, or sheet rows, as an editor shows them"),
    ),
)
DECLARATION_FILES = TableSchema(
    "declaration_files",
    "One row per year and file version that reaches into it or that one of its figures cites",
    (
        YEAR,
        ColumnSchema("kind", "VARCHAR", "'log', 'download' or 'settings'"),
        replace(FILE, made_from=("raw_files.file", "log_files.file", "lineage_rows.file")),
        replace(SHA256, made_from=("raw_files.sha256", "log_files.sha256", "lineage_rows.sha256")),
    ),
)
DECLARATION_RUNS = TableSchema(
    "declaration_runs",
    "One row per year: the run that published it",
    (
        replace(YEAR, made_from=("declaration_lines.year",)),
        ColumnSchema("run_on", "DATE", "The day of the run, in site time"),
        ColumnSchema("counted_until", "DATE", "The last day that the run counted, in any year"),
        ColumnSchema("timezone", "VARCHAR", "The site's time zone"),
        ColumnSchema("journal_entries", "INTEGER", "How many lines the archive's journal had"),
    ),
)
HOLDER_LINES = TableSchema(
    "holder_lines",
    "One row per file version and sheet with gas-holder or level samples: where they stand",
    (
        *(replace(c, made_from=(f"records_gas_holder.{c.name}",)) for c in (FILE, SHA256, SHEET)),
        ColumnSchema("first_line", "INTEGER", "Line of the first sample", _SAMPLE_LINE),
        ColumnSchema("last_line", "INTEGER", "Line of the last sample", _SAMPLE_LINE),
    ),
)
SEALS = TableSchema(
    "seals",
    "One row per sound bundle under sealed/: a year as it was filed",
    (
        _SITE,
        YEAR,
        _REVISION,
        ColumnSchema("total_voc_kg", "DOUBLE", "The filed total"),
        ColumnSchema("sealed_at", "TIMESTAMPTZ", "When it was sealed"),
        ColumnSchema("sealed_by", "VARCHAR", "Who sealed it"),
        ColumnSchema("reason", "VARCHAR", "Why a correction was sealed"),
        ColumnSchema("program_version", "VARCHAR", "The vocledger that sealed it"),
        ColumnSchema("fingerprint", "VARCHAR", "SHA-256 of the bundle"),
    ),
)
SEALED_LINES = TableSchema(
    "sealed_lines",
    "One row per filed line and revision",
    (
        _SITE,
        YEAR,
        replace(_REVISION, made_from=("seals.revision",)),
        ColumnSchema("line_id", "VARCHAR", "As in declaration_lines"),
        ColumnSchema("voc_kg", "DOUBLE", "Filed VOC; NULL where it was not known"),
        ColumnSchema("benzene_kg", "DOUBLE", "The benzene within it, if known"),
        ColumnSchema("basis", "VARCHAR", "'measured', 'calculated' or 'estimated'"),
    ),
)

# Each table here becomes an asset.
LINEAGE = (
    *(LINEAGE_NODES, LINEAGE_FIGURES, LINEAGE_LEAVES, LINEAGE_ROWS),
    *(DECLARATION_FILES, DECLARATION_RUNS, HOLDER_LINES),
)
FILINGS = (SEALS, SEALED_LINES)
