"""The tables of results: lines, totals and the appraisal against limits."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pipelines._emissions.declaration.model import Limit, Line, Section
from pipelines._reports.document.context import Desk, without_empty_columns
from pipelines._reports.document.model import Cell, Comparison, Row, Table, Tone
from pipelines._reports.document.wording import decimals_for
from voc_formulas import Traced

_LINE_COLUMNS = ("source", "chapter", "basis", "voc#kg", "replaced#kg", "benzene#kg")
_BENZENE_DECIMALS = 2
_DIGITS_OF_AN_APPRAISAL = 4
MEAN_DECIMALS = 3


def all_lines(desk: Desk) -> Table:
    declaration, rows = desk.declaration, []
    for section in declaration.sections:
        rows.append(Row((desk.cell(section.title), *[Cell()] * 5), "group"))
        rows += _section_rows(desk, section)
    totals = declaration.totals
    benzene = totals.benzene_kg if totals.benzene_kg.value is not None else None
    rows.append(_sum_row(desk, totals.voc_kg, benzene, "total"))
    return _table(desk, "lines", desk.wording("lines"), rows)


def section_table(desk: Desk, section: Section) -> Table:
    return _table(desk, f"section/{section.id}", "", list(_section_rows(desk, section)))


def lines_table(desk: Desk, lines: list[Line]) -> Table:
    return _table(desk, "further-lines", "", [_line_row(desk, line) for line in lines])


def totals_table(desk: Desk) -> Table:
    declaration, say = desk.declaration, desk.wording
    totals = declaration.totals

    def row(title: str, figure: Cell, unit: str) -> Row:
        return Row((Cell(title), figure, Cell(unit)))

    rows = [row(say.show(s.title), desk.mass(s.voc_kg), "kg") for s in declaration.sections]
    rows.append(
        replace(row(say.quantity(totals.voc_kg), desk.mass(totals.voc_kg), "kg"), style="total")
    )
    if totals.voc_kg.value is None and totals.known_voc_kg:
        rows.append(row(say("known_lines"), desk.mass(totals.known_voc_kg), "kg"))
    if declaration.voc_kg_at_most is not None:
        rows.append(row(say("total_at_most"), desk.mass(declaration.voc_kg_at_most), "kg"))
    mean = totals.mean_voc_kg_h
    rows.append(row(say.quantity(mean), desk.cell(mean, MEAN_DECIMALS), mean.unit))
    if totals.benzene_kg.value is not None:
        rows.append(
            row(say("benzene_total"), desk.cell(totals.benzene_kg, _BENZENE_DECIMALS), "kg")
        )
    return Table("totals", "", desk.columns("emissions", "value#", "unit"), tuple(rows))


def limits_table(desk: Desk) -> Table:
    columns = desk.columns("requirement", "value#", "limit#", "unit", "verdict", "legal_basis")
    rows = tuple(_limit_row(desk, limit) for limit in desk.declaration.limits)
    return without_empty_columns(Table("limits", desk.wording("limits"), columns, rows))


def _table(desk: Desk, name: str, title: str, rows: list[Row]) -> Table:
    return without_empty_columns(Table(name, title, desk.columns(*_LINE_COLUMNS), tuple(rows)))


def _section_rows(desk: Desk, section: Section) -> Iterator[Row]:
    yield from (
        _line_row(desk, line) for line in desk.declaration.lines if line.section == section.id
    )
    yield _sum_row(desk, section.voc_kg, None, "subtotal")


def _line_row(desk: Desk, line: Line) -> Row:
    basis = desk.wording(f"basis_{line.basis}")
    mass = desk.mass(line.voc_kg)
    has_total = desk.declaration.totals.voc_kg.value is not None
    if mass.value is None and (has_total or line.may_be_unknown):
        basis, mass = desk.wording("not_in_total"), replace(mass, tone="warn")
    return Row(
        (
            desk.cell(line.title),
            Cell(line.chapter),
            Cell(basis),
            mass,
            desk.mass(line.replaced_voc_kg),
            desk.cell(line.benzene_kg, _BENZENE_DECIMALS),
        )
    )


def _sum_row(desk: Desk, voc_kg: Traced, benzene_kg: Traced | None, style: str) -> Row:
    title, benzene = Cell(desk.wording.quantity(voc_kg)), desk.cell(benzene_kg, _BENZENE_DECIMALS)
    cells = (title, Cell(), Cell(), desk.mass(voc_kg), Cell(), benzene)
    return Row(cells, "total" if style == "total" else "subtotal")


def _limit_row(desk: Desk, limit: Limit) -> Row:
    value, bound = limit.appraisal.value, limit.appraisal.limit
    decimals = decimals_for(value, _DIGITS_OF_AN_APPRAISAL)
    # A figure that differs from its limit must not look equal to it.
    while value != bound and round(value, decimals) == bound:
        decimals += 1
    traced = bound if isinstance(bound, Traced) else Traced(bound)
    figures = (desk.cell(value, decimals), desk.cell(bound), Cell(traced.unit))
    source = Cell(desk.wording.source(traced), tone="quiet")
    return Row((desk.cell(limit.title), *figures, _verdict(desk, limit), source))


def _verdict(desk: Desk, limit: Limit) -> Cell:
    appraisal, say = limit.appraisal, desk.wording
    is_duty = appraisal.threshold or limit.is_duty_to_report
    keys = ("below_threshold", "threshold_reached") if is_duty else ("met", "exceeded")
    within, beyond = map(say, keys)
    if desk.declaration.status != "complete":
        within = say("so_far", verdict=within)
    tone: Tone = "good"
    if appraisal.met is None:
        text, tone = say("unknown"), "warn"
    elif not appraisal.met:
        text, tone = beyond, "warn" if limit.is_duty_to_report else "bad"
    elif replace(appraisal, mass_flow=None).met:
        text = within
    else:
        text = say("does_not_apply")
    value, bound, flow, flow_from = (
        None if figure is None or math.isinf(figure) else desk.cell(figure).step
        for figure in (
            appraisal.value,
            appraisal.limit,
            appraisal.mass_flow,
            appraisal.applies_from,
        )
    )
    has_condition = None not in (appraisal.mass_flow, appraisal.applies_from)
    applies = None if flow is None or flow_from is None else (flow, flow_from)
    if value is None or bound is None or (has_condition and not applies):
        return Cell(text, tone=tone)
    comparison = Comparison(value, bound, appraisal.threshold, applies, within, beyond)
    return Cell(text, tone=tone, comparison=comparison)
