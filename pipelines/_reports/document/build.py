"""From a site's declarations to one year's document."""

from collections.abc import Iterator, Mapping

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Declaration
from pipelines._reports.document import filing, overview
from pipelines._reports.document.charts import standard_charts
from pipelines._reports.document.context import Desk
from pipelines._reports.document.drawing import figure_of
from pipelines._reports.document.findings import finding_tables, tasks
from pipelines._reports.document.model import (
    Cell,
    Column,
    Document,
    LineSteps,
    Overview,
    Part,
    Row,
    Table,
)
from pipelines._reports.document.results import all_lines, limits_table, totals_table
from pipelines._reports.document.workings import results_of

_MOST_YEARS_COMPARED = 8


def document_of(declarations: Mapping[int, Declaration], year: int) -> Document:
    """Later years are left out, so that a finished year's report does not change with them."""
    declaration = declarations[year]
    desk = Desk(declaration)
    say = desk.wording
    lines, findings = all_lines(desk), list(finding_tables(desk))
    parts = [filing.opening(desk), *filing.chapter_parts(desk, declaration.chapters, "chapter")]
    listings = list(_listings(declaration, parts))
    limits = limits_table(desk)
    parts += filing.closing(desk, limits, findings)
    years = [declarations[y] for y in sorted(declarations) if 0 <= year - y < _MOST_YEARS_COMPARED]
    return Document(
        title=say.show(declaration.title),
        year=year,
        site_name=say.show(desk.facts.site.name),
        status=declaration.status,
        status_title=say(declaration.status),
        status_note=_status_note(desk),
        period=say.span(desk.facts.period.first_day, desk.facts.period.last_day),
        total=desk.mass(declaration.totals.voc_kg),
        identity=filing.identity(desk),
        lines=lines,
        totals=totals_table(desk),
        limits=limits,
        parts=parts,
        overview=_overview(desk, years),
        exports=[*listings, *_monthly_flows(desk), *findings, filing.files_table(desk)],
        steps=desk.steps,
        line_steps=list(_line_steps(desk)),
        wording=say,
    )


def _line_steps(desk: Desk) -> Iterator[LineSteps]:
    titles, has_sections = desk.wording.titles, len(desk.declaration.sections) > 1
    for line in desk.declaration.lines:
        title = f"{titles[line.id]} ({titles[line.section]})" if has_sections else titles[line.id]
        yield LineSteps(title, line.subject, results_of(desk, line))


def _status_note(desk: Desk) -> str:
    declaration = desk.declaration
    if declaration.status == "complete":
        return desk.wording("complete_note")
    notes = []
    if blocking := sum(finding.blocks for finding in declaration.findings):
        notes.append(desk.wording("incomplete_note", count=blocking))
    if not desk.facts.has_ended:
        notes.append(desk.wording("provisional_note", day=desk.facts.period.last_day))
    return " ".join(notes)


def _overview(desk: Desk, years: list[Declaration]) -> Overview:
    earlier = next((each for each in years if each.year == desk.facts.year - 1), None)
    figures = (figure_of(chart, desk.wording) for chart in standard_charts(desk, years))
    return Overview(
        list(overview.tiles(desk)),
        list(overview.change(desk, earlier)),
        *tasks(desk),
        figures=list(filter(None, figures)),
        supplements=list(filing.chapter_parts(desk, desk.declaration.supplements, "supplement")),
    )


def _listings(declaration: Declaration, parts: list[Part]) -> Iterator[Table]:
    """Titled with their chapter's number, since several may share a title."""
    ids = {listing.id for chapter in declaration.chapters for listing in chapter.listings}
    for part in parts[1:]:
        for block in part.blocks:
            if isinstance(block, Table) and block.id in ids:
                yield Table(block.id, f"{part.number} {block.title}", block.columns, block.rows)


def _monthly_flows(desk: Desk) -> Iterator[Table]:
    say = desk.wording
    flows = [
        Column(f"{say.show(Text(f'quantity.{n}_m3'))} [m³]", True) for n in ("inflow", "outflow")
    ]
    rows = tuple(
        Row(
            (
                desk.cell(flow.month),
                Cell(say.subject(f"tank/{flow.tank}")),
                desk.cell(flow.inflow_m3, 0),
                desk.cell(flow.outflow_m3, 0),
            )
        )
        for flow in desk.facts.activity.monthly_flows
    )
    if rows:
        columns = (*desk.columns("month#", "source_tank"), *flows)
        yield Table("monthly-throughput", say("chart_throughput"), columns, rows)
