"""The tables of results: lines, totals and the appraisal against limits."""

import math
from collections.abc import Iterator

from pipelines._emissions.declaration.model import Limit, Line, Section
from pipelines._reports.document.context import DocumentContext, without_empty_columns
from pipelines._reports.document.model import Cell, Comparison, Row, RowStyle, Table, Tone
from pipelines._reports.document.wording import decimals_for
from voc_formulas import Traced

_LINE_COLUMNS = ("source", "chapter", "basis", "voc#kg", "replaced#kg", "benzene#kg")
BENZENE_DECIMALS = 2
_DIGITS_OF_AN_APPRAISAL = 4
MEAN_DECIMALS = 3


def all_lines(context: DocumentContext) -> Table:
    declaration, rows = context.declaration, []
    for section in declaration.sections:
        rows.append(Row((context.cell(section.title), *[Cell()] * 5), "group"))
        rows += _section_rows(context, section)
    rows.append(_sum_row(context, declaration.totals.voc_kg, total_benzene(context), "total"))
    return _table(context, "lines", context.wording("lines"), rows)


def total_benzene(context: DocumentContext) -> Cell:
    mass = context.declaration.totals.benzene_kg
    return Cell() if mass.value is None else context.cell(mass, BENZENE_DECIMALS)


def section_table(context: DocumentContext, section: Section, title: str) -> Table:
    return _table(context, f"section/{section.id}", title, list(_section_rows(context, section)))


def totals_table(context: DocumentContext) -> Table:
    declaration, say = context.declaration, context.wording
    totals = declaration.totals

    def row(title: str, figure: Cell, unit: str = "kg", style: RowStyle = "") -> Row:
        return Row((Cell(title), figure, Cell(unit)), style)

    rows = [row(say.show(s.title), context.mass(s.voc_kg)) for s in declaration.sections]
    rows.append(row(say.quantity(totals.voc_kg), context.mass(totals.voc_kg), style="total"))
    if totals.voc_kg.value is None and totals.known_voc_kg:
        rows.append(row(say("known_lines"), context.mass(totals.known_voc_kg)))
    rows += [row(say.show(title), context.mass(kg)) for title, kg in declaration.range_ends]
    if declaration.voc_kg_at_most is not None:
        rows.append(row(say("total_at_most"), context.mass(declaration.voc_kg_at_most)))
    mean = totals.mean_voc_kg_h
    rows.append(row(say.quantity(mean), context.cell(mean, MEAN_DECIMALS), mean.unit))
    if totals.benzene_kg.value is not None:
        rows.append(row(say("benzene_total"), total_benzene(context)))
    return Table("totals", "", context.columns("emissions", "value#", "unit"), tuple(rows))


def limits_table(context: DocumentContext) -> Table:
    columns = context.columns("requirement", "value#", "limit#", "unit", "verdict", "legal_basis")
    rows = tuple(_limit_row(context, limit) for limit in context.declaration.limits)
    return without_empty_columns(Table("limits", context.wording("limits"), columns, rows))


def _table(context: DocumentContext, name: str, title: str, rows: list[Row]) -> Table:
    return without_empty_columns(Table(name, title, context.columns(*_LINE_COLUMNS), tuple(rows)))


def _section_rows(context: DocumentContext, section: Section) -> Iterator[Row]:
    yield from (
        _line_row(context, line) for line in context.declaration.lines if line.section == section.id
    )
    yield _sum_row(context, section.voc_kg, Cell(), "subtotal")


def is_left_out(context: DocumentContext, line: Line) -> bool:
    """Tell whether a line is not known, and yet does not make the total unknown."""
    has_total = context.declaration.totals.voc_kg.value is not None
    return line.voc_kg.value is None and (has_total or line.may_be_unknown)


def _line_row(context: DocumentContext, line: Line) -> Row:
    basis = context.wording(f"basis_{line.basis}")
    mass = context.mass(line.voc_kg)
    if is_left_out(context, line):
        basis, mass = context.wording("not_in_total"), mass._replace(tone="warn")
    return Row(
        (
            context.cell(line.title),
            Cell(context.numbers[line.chapter]),
            Cell(basis),
            mass,
            context.mass(line.replaced_voc_kg),
            context.cell(line.benzene_kg, BENZENE_DECIMALS),
        )
    )


def _sum_row(context: DocumentContext, voc_kg: Traced, benzene: Cell, style: RowStyle) -> Row:
    title = Cell(context.wording.quantity(voc_kg))
    return Row((title, Cell(), Cell(), context.mass(voc_kg), Cell(), benzene), style)


def _limit_row(context: DocumentContext, limit: Limit) -> Row:
    value, bound = limit.appraisal.value, limit.appraisal.limit
    decimals = decimals_for(value, _DIGITS_OF_AN_APPRAISAL)
    # A figure that differs from its limit must not look equal to it.
    while value != bound and round(value, decimals) == bound:
        decimals += 1
    traced = bound if isinstance(bound, Traced) else Traced(bound)
    figures = (context.cell(value, decimals), context.cell(bound), Cell(traced.unit))
    source = Cell(context.filed.source(traced), tone="quiet")
    return Row((context.cell(limit.title), *figures, _verdict(context, limit), source))


def outcome(limit: Limit) -> str:
    """Return the word by which a limit is counted."""
    appraisal = limit.appraisal
    if appraisal.met is None:
        return "unknown"
    if appraisal.applies is False:
        return "not_applicable"
    is_duty = appraisal.threshold or limit.is_duty_to_report
    return "met" if appraisal.met else "threshold_reached" if is_duty else "exceeded"


def _verdict(context: DocumentContext, limit: Limit) -> Cell:
    appraisal, say = limit.appraisal, context.wording
    is_duty = appraisal.threshold or limit.is_duty_to_report
    keys = ("below_threshold", "threshold_reached") if is_duty else ("met", "exceeded")
    within, beyond = map(say, keys)
    if context.declaration.status != "complete":
        within = say("so_far", verdict=within)
    tone: Tone = "good"
    if appraisal.met is None:
        text, tone = say("unknown"), "warn"
    elif not appraisal.met:
        text, tone = beyond, "warn" if limit.is_duty_to_report else "bad"
    elif appraisal.applies is False:
        text, tone = say("does_not_apply"), "quiet"
    else:
        text = within
    value, bound, flow, flow_from = (
        None if figure is None or math.isinf(figure) else context.cell(figure).step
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
