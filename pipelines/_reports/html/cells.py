"""The markup of table cells. A template would take four times as long over a large site's."""

from collections.abc import Sequence

from markupsafe import Markup, escape

from pipelines._reports.document.model import Cell, Column, Row

_LONGEST_UNWRAPPED = 40


def figure(cell: Cell) -> Markup:
    """Return a cell's escaped text, as a button if it can be traced."""
    text = escape(cell.text)
    return text if cell.step is None else Markup(f'<button data-step="{cell.step}">{text}</button>')


def cells(row: Row, columns: Sequence[Column]) -> Markup:
    parts: list[str] = []
    for cell, column in zip(row.cells, columns, strict=False):
        is_long = len(cell.text) > _LONGEST_UNWRAPPED
        classes = ("n " * column.is_numeric + "long " * is_long + cell.tone).strip()
        start = f'<td class="{classes}">' if classes else "<td>"
        parts += (start, figure(cell), "</td>")
    return Markup("".join(parts))
