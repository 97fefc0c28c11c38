"""Builds the filed parts in order: the first page, the results and the appendix."""

from collections.abc import Iterator, Sequence

from pipelines._core.i18n.text import catalog
from pipelines._core.version import program_version
from pipelines._emissions.declaration.model import Chapter, RawFile
from pipelines._reports.document.calculations.workings import Workings
from pipelines._reports.document.context import DocumentContext
from pipelines._reports.document.coverage import coverage_figure
from pipelines._reports.document.model import Block, Cell, Facts, Paragraph, Part, Row, Table
from pipelines._reports.document.overview import hot_days_tile, limits_tile
from pipelines._reports.document.pictures.drawing import figure_of
from pipelines._reports.document.results import section_table, totals_table
from pipelines._reports.document.summaries import by_source, by_tank, throughput
from voc_formulas import Citation


def identity(context: DocumentContext) -> Facts:
    """Return the site, operator, period and method as labelled facts."""
    say, site, period = context.wording, context.facts.site, context.facts.period
    pairs = [(say("site"), say.show(site.name))]
    for key, value in site.operator.model_dump(exclude_none=True).items():
        label = say(f"operator_{key}") if f"report.operator_{key}" in catalog() else key
        pairs.append((label, say.show(value.strip() if isinstance(value, str) else value)))
    pairs.append((say("period"), say.span(period.first_day, period.last_day)))
    return Facts((*pairs, (say("method"), context.declaration.method)))


def chapter_parts(
    context: DocumentContext,
    chapters: Sequence[Chapter],
    prefix: str,
    workings: Workings | None = None,
) -> Iterator[Part]:
    for place, chapter in enumerate(chapters):
        blocks = list(_chapter_blocks(context, chapter, workings))
        if not blocks and not any(c.number.startswith(f"{chapter.number}.") for c in chapters):
            blocks = [Paragraph(context.wording("no_entries"), "quiet")]
        title, level = context.wording.show(chapter.title), 1 + ("." in chapter.number)
        yield Part(
            f"{prefix}-{place}",
            context.numbers.get(chapter.number, ""),
            title,
            blocks,
            level,
            chapter.follows,
        )


def front(context: DocumentContext, limits: Table) -> Iterator[Part]:
    """Yield the parts above the signature."""
    say, declaration = context.wording, context.declaration
    first: list[Block] = [identity(context), totals_table(context)]
    if pairs := tuple(_at_a_glance(context)):
        first.append(Facts(pairs))
    yield _part(context, "identity", first)
    yield from chapter_parts(context, [c for c in declaration.chapters if c.is_in_front], "form")
    rounding = Paragraph(say("rounding_note"), "quiet")
    yield _part(context, "results", [by_source(context), *by_tank(context), rounding])
    appraisal: list[Block] = [Paragraph(say("no_limits"), "quiet")]
    if limits.rows:
        untitled = Table(limits.id, "", limits.columns, limits.rows)
        appraisal = [untitled, Paragraph(say.show(declaration.limits_note), "quiet")]
    yield _part(context, "limits", appraisal)
    activity: list[Block] = [*throughput(context)]
    amounts = context.facts.activity.amounts
    if activity and any(a.stated for a in amounts if a.quantity in ("in_m3", "out_m3")):
        activity.append(Paragraph(say("logged_only"), "quiet"))
    activity += filter(None, [coverage_figure(context)])
    yield _part(context, "activity", activity or [Paragraph(say("no_entries"), "quiet")])


def appendix(context: DocumentContext, findings: list[Table]) -> Iterator[Part]:
    """Yield the scheme's other chapters with their equations, the findings and the sources."""
    say, chapters = context.wording, context.declaration.chapters
    others = [chapter for chapter in chapters if not chapter.is_in_front]
    yield from chapter_parts(context, others, "chapter", Workings(context))
    remarks: list[Block] = [*findings]
    if not any(table.id == "waivers" for table in findings):
        remarks.append(Paragraph(say("no_waivers" if findings else "no_findings"), "quiet"))
    yield Part("findings", context.numbers["findings"], say("findings_part"), remarks)
    yield _part(context, "sources", list(_sources(context)))


def files_table(context: DocumentContext) -> Table:
    columns = context.columns("file", "rows_counted#", "sha256")
    rows = tuple(
        Row(
            (
                _file_cell(context, raw),
                context.cell(raw.rows_kept, 0),
                Cell(raw.sha256, tone="code"),
            )
        )
        for raw in context.facts.raw_files
    )
    return Table("files", context.wording("files"), columns, rows)


def _part(context: DocumentContext, name: str, blocks: list[Block]) -> Part:
    return Part(name, context.numbers[name], context.wording(name), blocks)


def _file_cell(context: DocumentContext, raw: RawFile) -> Cell:
    say = context.filed
    name = say.place(f"weather/{raw.file}" if raw.kind == "download" else raw.file)
    return Cell(say.show(raw.file), filed=say("settings") if raw.kind == "settings" else name)


def _at_a_glance(context: DocumentContext) -> Iterator[tuple[str, str]]:
    say, declaration = context.wording, context.declaration
    if declaration.limits:
        tile = limits_tile(context)
        counts, *named = tile.notes
        counts = counts if declaration.status == "complete" else say("so_far", verdict=counts)
        title = say("limits_in", number=context.numbers["limits"])
        yield title, "\n".join([counts, *(named if tile.figure.tone != "good" else [])])
    if "hot_days" in context.quantities:
        tile = hot_days_tile(context)
        yield tile.title, "\n".join([tile.figure.text, *tile.notes])


def _chapter_blocks(
    context: DocumentContext, chapter: Chapter, workings: Workings | None
) -> Iterator[Block]:
    declaration = context.declaration
    yield from (
        Paragraph(context.wording.show(x), "", context.filed.show(x)) for x in chapter.notes
    )
    yield from map(context.listing, chapter.listings)
    yield from filter(None, (figure_of(chart, context.wording) for chart in chapter.charts))
    if workings:
        yield from workings.of_chapter(chapter)
    for section in (s for s in declaration.sections if s.id == chapter.summarises):
        # Below equations, the chapter's heading no longer says what the table is.
        follows = any(line.chapter == chapter.number for line in declaration.lines)
        yield section_table(context, section, context.wording("chart_sources") if follows else "")


def _sources(context: DocumentContext) -> Iterator[Block]:
    say, weather = context.filed, context.facts.weather
    yield Paragraph(say("sources_note"))
    yield files_table(context)
    pairs = []
    if weather.origins:
        pairs.append((say("weather"), "\n".join(map(say.show, weather.origins))))
    if any(day.tmax_c is not None for day in weather.days):
        pairs.append((say("missing_days"), say.show(weather.missing_days)))
    if note := context.facts.site.year(context.facts.year).weather.note:
        pairs.append((say("stated_weather"), say.show(note)))
    for step in context.steps.all:
        if isinstance(step.node.source, Citation):
            say.source(step.node)  # Numbers the publications that only the workbook cites.
    cited = (f"[{number}] {name}" for number, name in enumerate(say.publications, start=1))
    pairs.append((say("publications"), "\n".join(cited)))
    yield Facts((*pairs, (say("program"), f"vocledger {program_version()}")))
