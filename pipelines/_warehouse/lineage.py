"""Fills the lineage tables from the declarations."""

from collections.abc import Collection, Iterator

from pipelines._core.database import Database, Row
from pipelines._core.periods import ReportingWindow
from pipelines._emissions.declaration.model import Declaration
from pipelines._ingest.archive.archive import Archive
from pipelines._warehouse import audit_tables
from pipelines._warehouse.lineage_rows import Graph
from voc_formulas import Traced

_Figure = tuple[str, str, str, dict[str, float | None]]


def load_lineage(
    db: Database, declarations: Collection[Declaration], archive: Archive, window: ReportingWindow
) -> None:
    figures: list[Row] = []
    graphs = [Graph(declaration.year) for declaration in declarations]
    files: list[Row] = []
    for declaration, graph in zip(declarations, graphs, strict=True):
        figures += _figure_rows(declaration, graph)
        files += _file_rows(declaration, graph, archive)
    db.load(audit_tables.LINEAGE_FIGURES, figures)
    db.load(audit_tables.LINEAGE_NODES, (node for graph in graphs for node in graph.nodes))
    db.load(audit_tables.LINEAGE_ROWS, (row for graph in graphs for row in graph.rows))
    db.load(audit_tables.DECLARATION_FILES, files)
    db.fill(audit_tables.LINEAGE_LEAVES, "warehouse/lineage_leaves")
    db.fill(audit_tables.HOLDER_LINES, "warehouse/holder_lines")
    run = {"run_on": window.today, "counted_until": window.last_day, "timezone": db.zone.key}
    run |= {"journal_entries": len(archive.entries)}
    db.load(audit_tables.DECLARATION_RUNS, (run | {"year": each.year} for each in declarations))


def _figure_rows(declaration: Declaration, graph: Graph) -> Iterator[Row]:
    for kind, figure_id, title, quantities in _figures(declaration):
        figure = {"year": declaration.year, "figure_id": figure_id, "kind": kind, "title": title}
        for quantity, value in quantities.items():
            if isinstance(value, Traced):
                yield figure | {"quantity": quantity, "node_id": graph.add(value)}


def _figures(declaration: Declaration) -> Iterator[_Figure]:
    for line in declaration.lines:
        masses = {"voc_kg": line.voc_kg, "benzene_kg": line.benzene_kg}
        yield (
            "line",
            line.id,
            str(line.title),
            {**masses, "calculated_voc_kg": line.replaced_voc_kg},
        )
    for section in declaration.sections:
        yield "section", section.id, str(section.title), {"voc_kg": section.voc_kg}
    totals = declaration.totals
    yield "total", "total", "Total", {"voc_kg": totals.voc_kg, "benzene_kg": totals.benzene_kg}
    yield "total", "mean_voc_kg_h", "Hourly mean", {"value": totals.mean_voc_kg_h}
    for name, value in vars(declaration.facts.weather).items():
        if isinstance(value, Traced):
            yield "weather", f"weather/{name}", "Weather", {"value": value}
    for limit in declaration.limits:
        yield "limit", limit.id, str(limit.title), {"value": limit.appraisal.value}


def _file_rows(declaration: Declaration, graph: Graph, archive: Archive) -> Iterator[Row]:
    versions = {(raw.kind, raw.file, raw.sha256) for raw in declaration.facts.raw_files}
    for file, sha256 in {(row["file"], row["sha256"]) for row in graph.rows}:
        is_log = any(version.sha256 == sha256 for version in archive.versions("log", file))
        versions.add(("log" if is_log else "download", file, sha256))
    for kind, file, sha256 in sorted(versions):
        yield {"year": declaration.year, "kind": kind, "file": file, "sha256": sha256}
