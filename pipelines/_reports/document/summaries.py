"""The tables above the signature: emissions by source and by tank, and the months' throughput."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line
from pipelines._reports.document.context import DocumentContext, without_empty_columns
from pipelines._reports.document.model import Cell, Column, Row, Table
from pipelines._reports.document.results import BENZENE_DECIMALS, is_left_out, total_benzene

_OF_A_TANK = ("tank", "cleaning", "landing")


def by_source(context: DocumentContext) -> Table:
    """Tabulate the lines by section, with one row for each kind of source that tanks have."""
    declaration, say, rows = context.declaration, context.wording, []
    for section in declaration.sections:
        groups: dict[str, list[Line]] = defaultdict(list)
        for line in declaration.lines:
            if line.section == section.id:
                is_summed = line.source in _OF_A_TANK and not is_left_out(context, line)
                groups[line.source if is_summed else line.id].append(line)
        subtotal = context.mass(section.voc_kg)
        rows.append(Row((context.cell(section.title), Cell(), Cell(), subtotal, Cell()), "group"))
        for name, lines in groups.items():
            title = say(f"source_{name}") if name in _OF_A_TANK else say.titles[name]
            bases = ", ".join(dict.fromkeys(say(f"basis_{line.basis}") for line in lines))
            basis = say("not_in_total") if is_left_out(context, lines[0]) else bases
            texts = map(Cell, (title, context.numbers[lines[0].chapter], basis))
            rows.append(Row((*texts, _voc(context, lines), _benzene(context, lines))))
    totals = declaration.totals
    figures = context.mass(totals.voc_kg), total_benzene(context)
    rows.append(Row((Cell(say.quantity(totals.voc_kg)), Cell(), Cell(), *figures), "total"))
    columns = context.columns("source", "chapter", "basis", "voc#kg", "benzene#kg")
    return without_empty_columns(Table("by-source", say("chart_sources"), columns, tuple(rows)))


def by_tank(context: DocumentContext) -> Iterator[Table]:
    say = context.wording
    tanks: dict[str, list[Line]] = defaultdict(list)
    for line in context.declaration.lines:
        if line.source in _OF_A_TANK:
            tanks[line.id.split("/", 2)[2]].append(line)
    every = [line for lines in tanks.values() for line in lines]
    sources = [source for source in _OF_A_TANK if any(line.source == source for line in every)]

    def row(title: str, lines: list[Line], basis: str = "") -> Row:
        parts = [_voc(context, [x for x in lines if x.source == source]) for source in sources]
        figures = (*(parts if len(sources) > 1 else ()), _voc(context, lines))
        return Row((Cell(title), Cell(basis), *figures, _benzene(context, lines)))

    rows = []
    for tank, lines in tanks.items():
        bases = ", ".join(dict.fromkeys(say(f"basis_{line.basis}") for line in lines))
        rows.append(row(say.subject(f"tank/{tank}"), lines, bases))
    if rows:
        parts = [f"tank_{source}#kg" for source in sources if len(sources) > 1]
        columns = context.columns("source", "basis", *parts, "voc#kg", "benzene#kg")
        rows.append(replace(row(say("all_tanks"), every), style="subtotal"))
        yield without_empty_columns(Table("by-tank", say("chart_tanks"), columns, tuple(rows)))


def throughput(context: DocumentContext) -> Iterator[Table]:
    """Tabulate all tanks' inflow and outflow by month. A month with no row stays empty."""
    say, flows = context.wording, context.facts.activity.monthly_flows
    months = range(1, context.facts.period.last_day.month + 1)
    rows = []
    for name in ("inflow_m3", "outflow_m3") if flows else ():
        sums = context.monthly_m3(name)
        figures = (*map(sums.get, months), math.fsum(sums.values()))
        title = context.cell(Text(f"quantity.{name}"))
        rows.append(Row((title, *(context.cell(figure, 0) for figure in figures))))
    if rows:
        headings = (*map(say.month, months), say("sum"))
        columns = (Column("m³"), *(Column(heading, True) for heading in headings))
        yield Table("site-throughput", say("chart_throughput"), columns, tuple(rows))


def _voc(context: DocumentContext, lines: list[Line]) -> Cell:
    counted = [line.voc_kg for line in lines if not is_left_out(context, line)]
    if not counted:
        return Cell(context.wording("unknown"), tone="warn") if lines else Cell()
    return context.mass(counted[0] if len(counted) == 1 else math.fsum(counted))


def _benzene(context: DocumentContext, lines: list[Line]) -> Cell:
    counted = (line.benzene_kg for line in lines if not is_left_out(context, line))
    masses = [mass for mass in counted if mass is not None]
    return context.cell(math.fsum(masses) if masses else None, BENZENE_DECIMALS)
