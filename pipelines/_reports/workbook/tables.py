"""A table of the document on a sheet. Each traced figure refers to its step's cell."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Protocol

from pipelines._reports.document.model import Cell, Column, Comparison, Table
from pipelines._reports.workbook.book import Book, Sheet, fit_row, number_format

_DATE_FORMATS = {"CH": "dd\\.mm\\.yyyy", "FR": "dd\\/mm\\/yyyy"}


class Cells(Protocol):
    """Provides the cell references and guarded formulas of calculation steps."""

    def address(self, number: int) -> str: ...

    def guarded(self, formula: str, addresses: list[str]) -> str: ...


def write_headings(
    book: Book, sheet: Sheet, row: int, columns: Sequence[Column], widths: list[float]
) -> None:
    """Write the headings of a one-table sheet, frozen and repeated on every printed page."""
    for place, width in enumerate(widths):
        sheet.set_column(place, place, width)
    _heading_row(book, sheet, row, columns, widths)
    sheet.freeze_panes(row + 1, 0)
    sheet.repeat_rows(row)


def write_table(
    book: Book, cells: Cells, sheet: Sheet, top: int, table: Table, widths: list[float]
) -> int:
    """Write a table from row ``top``, and return the first row below it."""
    _heading_row(book, sheet, top, table.columns, widths)
    placings = _placings(table.columns)
    for row, entry in enumerate(table.rows, start=top + 1):
        for column, cell in enumerate(entry.cells):
            styles = ("ruled", placings[column], entry.style)
            _write_cell(book, cells, sheet, (row, column), cell, styles)
        fit_row(
            sheet,
            row,
            ((c.text, w) for c, w in zip(entry.cells, widths, strict=False) if c.tone != "code"),
        )
    return top + 1 + len(table.rows)


def _placings(columns: Sequence[Column]) -> list[str]:
    return [
        "right" if column.is_numeric else "after_figure" if n and columns[n - 1].is_numeric else ""
        for n, column in enumerate(columns)
    ]


def _heading_row(
    book: Book, sheet: Sheet, row: int, columns: Sequence[Column], widths: list[float]
) -> None:
    for place, (column, placing) in enumerate(zip(columns, _placings(columns), strict=True)):
        book.text(sheet, row, place, column.heading, "heading", placing)
    fit_row(sheet, row, zip((column.heading for column in columns), widths, strict=False))


def _write_cell(
    book: Book, cells: Cells, sheet: Sheet, at: tuple[int, int], cell: Cell, styles: tuple[str, ...]
) -> None:
    if cell.comparison:
        formula = _verdict(book, cells, cell.comparison)
        sheet.write_formula(*at, formula, book.format(*styles), cell.text)
        beyond = {"type": "cell", "criteria": "==", "value": f'"{cell.comparison.beyond}"'}
        sheet.conditional_format(*at, *at, beyond | {"format": book.highlight("bad")})
    elif cell.step is not None:
        address = cells.address(cell.step)
        form = book.format(*styles, number=number_format(cell.decimals))
        cached = cell.text if cell.value is None else cell.value
        sheet.write_formula(*at, cells.guarded(address, [address]), form, cached)
    elif isinstance(cell.value, date):
        locale, moment = book.document.wording.locale, cell.value
        pattern = "yyyy-mm-dd" if locale.language == "en" else _DATE_FORMATS[locale.country]
        if isinstance(moment, datetime):
            pattern, moment = f"{pattern} hh:mm", moment.replace(tzinfo=None)
        sheet.write_datetime(*at, moment, book.format(*styles, number=pattern))
    elif cell.value is not None:
        sheet.write_number(
            *at, cell.value, book.format(*styles, number=number_format(cell.decimals))
        )
    else:
        book.text(sheet, *at, cell.text, *styles, cell.tone)


def _verdict(book: Book, cells: Cells, comparison: Comparison) -> str:
    value, limit = cells.address(comparison.value), cells.address(comparison.limit)
    beyond = f'"{comparison.beyond}"'
    if comparison.applies:
        flow, flow_from = map(cells.address, comparison.applies)
        exempt = book.document.wording("does_not_apply")
        condition = f'IF({flow}<{flow_from},"{exempt}",{beyond})'
        beyond = cells.guarded(condition, [flow, flow_from]).removeprefix("=")
    sign = "<" if comparison.is_threshold else "<="
    return cells.guarded(f'IF({value}{sign}{limit},"{comparison.within}",{beyond})', [value, limit])
