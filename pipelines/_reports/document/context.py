"""The declaration, wording and calculation steps that the document's builders share."""

import math
from collections import defaultdict
from datetime import date

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Declaration, Listing
from pipelines._reports.document.calculations.steps import Steps
from pipelines._reports.document.filed_wording import FiledWording
from pipelines._reports.document.model import Cell, Column, Row, RowStyle, Table
from pipelines._reports.document.wording import Wording, decimals_for
from voc_formulas import Traced

KG_DECIMALS = 1


class DocumentContext:
    def __init__(self, declaration: Declaration) -> None:
        self.declaration = declaration
        self.facts = declaration.facts
        self.wording = wording = Wording(self.facts.site.locale)
        self.steps = Steps()
        wording.whole_period = str(self.facts.period)
        wording.cite(declaration.method)
        wording.titles |= {s.id: wording.show(s.title) for s in declaration.sections}
        for line in (*declaration.lines, *(x for c in declaration.chapters for x in c.worked)):
            wording.titles[line.id] = wording.show(line.title)
            if line.subject and line.id == f"{line.section}/{line.subject}":
                wording.titles[line.subject] = wording.titles[line.id]
        self.filed = FiledWording(wording)
        self.numbers = _numbers(declaration)
        self._used = set(self.steps.below(self.steps.number(x.voc_kg) for x in declaration.lines))
        self.quantities = {self.steps[n].node.name for n in self._used}
        """The names of all that the declared lines use."""

    def cell(self, value: Value, decimals: int | None = None) -> Cell:
        """Format a value as a cell. None gives an empty cell, and NaN an unknown figure."""
        if value is None:
            return Cell()
        if isinstance(value, date):
            return Cell(self.wording.show(value), value)
        if isinstance(value, Text):
            return Cell(self.wording.show(value), filed=self.filed.show(value))
        if not isinstance(value, int | float):
            return Cell(self.wording.show(value))
        step = self.steps.number(value) if isinstance(value, Traced) and value.name else None
        if math.isnan(value):
            return Cell(self.wording("unknown"), None, step, decimals, "bad")
        if decimals is None:
            say = self.wording
            text = say.given(value) if isinstance(value, Traced) else say.exact(value)
            return Cell(text, float(value), step, decimals_for(value))
        return Cell(self.wording.rounded(value, decimals), float(value), step, decimals)

    def mass(self, value: float | None) -> Cell:
        return self.cell(value, KG_DECIMALS)

    def monthly_m3(self, flow_name: str) -> dict[int, float]:
        """Sum all tanks' inflow or outflow in each month that has a row."""
        sums: dict[int, float] = defaultdict(float)
        for flow in self.facts.activity.monthly_flows:
            sums[flow.month] += getattr(flow, flow_name)
        return sums

    def columns(self, *keys: str) -> tuple[Column, ...]:
        """Build columns from message keys. ``key#`` or ``key#unit`` makes a numeric column."""
        parts = (key.partition("#") for key in keys)
        return tuple(
            Column(_with_unit(self.wording(k), unit), bool(mark)) for k, mark, unit in parts
        )

    def listing(self, listing: Listing) -> Table:
        columns = tuple(
            Column(
                _with_unit(self.wording.show(column.heading), column.unit),
                bool(column.unit)
                or any(isinstance(row[place], int | float) for row in listing.rows),
            )
            for place, column in enumerate(listing.columns)
        )
        decimals = [column.decimals for column in listing.columns]
        has_groups = any(row[0] is None for row in listing.rows)
        rows = tuple(
            Row(tuple(map(self._listed, row, decimals)), _style(row, has_groups=has_groups))
            for row in listing.rows
        )
        return Table(listing.id, self.wording.show(listing.title), columns, rows)

    def _listed(self, value: Value, decimals: int | None) -> Cell:
        """Format a listing's cell. An unknown figure is no error unless a line needs it."""
        cell = self.cell(value, decimals)
        if cell.tone != "bad" or cell.step is None:
            return cell
        below = self.steps.below([cell.step])
        is_needed = any(n in self._used and self.steps[n].node.value is None for n in below)
        return cell if is_needed else cell._replace(tone="quiet")


def _style(row: tuple[Value, ...], *, has_groups: bool) -> RowStyle:
    if Text("report.sum") in row:
        return "subtotal"
    return "group" if has_groups and row[0] is not None else ""


def _numbers(declaration: Declaration) -> dict[str, str]:
    """Number the report's own parts and the scheme's chapters, in the order of the pages."""
    front, appendix = (
        [each.number for each in declaration.chapters if each.is_in_front == is_in_front]
        for is_in_front in (True, False)
    )
    signed = ("identity", *front, "results", "limits", "activity", "signature")
    numbers, chapter, subchapter = {}, 0, 0
    for name in (*signed, *appendix, "findings", "sources"):
        chapter, subchapter = (chapter, subchapter + 1) if "." in name else (chapter + 1, 0)
        numbers[name] = f"{chapter}.{subchapter}" if subchapter else str(chapter)
    return numbers


def _with_unit(heading: str, unit: str) -> str:
    return f"{heading} [{unit}]" if unit else heading


def without_empty_columns(table: Table) -> Table:
    kept = [n for n in range(len(table.columns)) if any(row.cells[n].text for row in table.rows)]
    if not table.rows or len(kept) == len(table.columns):
        return table
    rows = tuple(Row(tuple(row.cells[n] for n in kept), row.style) for row in table.rows)
    return Table(table.id, table.title, tuple(table.columns[n] for n in kept), rows)
