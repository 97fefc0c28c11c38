"""The year's tables as CSV that a Swiss or French Excel opens with a double click."""

import csv
import io
import re
from collections.abc import Iterator
from decimal import Decimal

from pipelines._reports.document.model import Cell, Column, Document, Row, Table

# A spreadsheet would run such a text as a formula.
_FORMULA_START = re.compile(r"\s*[=+\-@]")


def csv_files(document: Document) -> Iterator[tuple[str, bytes]]:
    """Yield each CSV file's name and content. Figures are unrounded."""
    decimal_mark = "," if document.wording.locale.country == "FR" else "."
    names: set[str] = set()
    for table in (_flat_lines(document), document.limits, *document.exports):
        name = re.sub(r"[^a-z0-9]+", "-", table.id.lower())[:80]
        while name in names:
            name += "-2"
        names.add(name)
        yield f"{name}.csv", _csv(table, decimal_mark)


def _flat_lines(document: Document) -> Table:
    """Return the lines with their section and status, without sum rows, so columns add up."""
    say, rows, section = document.wording, [], Cell()
    for row in document.lines.rows:
        if row.style == "group":
            section = row.cells[0]
        elif not row.style:
            rows.append(Row((section, *row.cells, Cell(document.status_title))))
    columns = (Column(say("section")), *document.lines.columns, Column(say("status")))
    return Table("lines", "", columns, tuple(rows))


def _csv(table: Table, decimal_mark: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(_as_text(column.heading) for column in table.columns)
    writer.writerows([_field(cell, decimal_mark) for cell in row.cells] for row in table.rows)
    # Without the byte order mark, Excel reads the file in the system's code page.
    return text.getvalue().encode("utf-8-sig")


def _field(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell.value, float):
        return f"{Decimal(f'{cell.value:.15g}'):f}".replace(".", decimal_mark)
    return _as_text(cell.text)


def _as_text(text: str) -> str:
    return f"'{text}" if _FORMULA_START.match(text) else text
