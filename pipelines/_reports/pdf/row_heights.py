"""Finds the rows that cannot wrap. typst sets a row of known height in half the time."""

from collections.abc import Sequence

from pipelines._reports.document.model import Row, Table

WIDEST_EM = (
    dict.fromkeys(" .,:;'·\u00a0\u202f", 0.25)
    | dict.fromkeys("IJijltìî)/-’°²³", 0.34)
    | dict.fromkeys("cfrszç([]", 0.43)
    | dict.fromkeys("0123456789aeàâäèéê?", 0.47)
    | dict.fromkeys("bdghknopquvxyôöùûü_+−–<=>×", 0.55)
    | dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZÄÉÖÜw%&", 0.77)
    | dict.fromkeys("MWm", 0.98)
)
"""The most that a character takes in Libertinus Serif, with its kerning."""
# As in declaration.typ and blocks.typ.
_TEXT_WIDTH_PT, _TYPE_PT = 172 / 25.4 * 72, 9
_INSETS_PT, _INSETS_AFTER_FIGURE_PT = 6, 11


def one_line_rows(table: Table, widths: Sequence[float], scale: float) -> list[bool]:
    """Tell for each shown row whether it is sure to be one line of the regular type."""
    room_em = []
    for place, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
        is_after_figure = place and table.columns[place - 1].is_numeric and not column.is_numeric
        insets_pt = _INSETS_AFTER_FIGURE_PT if is_after_figure else _INSETS_PT
        room_em.append((_TEXT_WIDTH_PT * width / sum(widths) - insets_pt) / (_TYPE_PT * scale))
    return [not row.style and _is_one_line(row, room_em) for row in table.shown_rows]


def _is_one_line(row: Row, room_em: list[float]) -> bool:
    for cell, room in zip(row.cells, room_em, strict=True):
        try:
            if cell.tone == "code" or sum(map(WIDEST_EM.__getitem__, cell.text)) > room:
                return False
        except KeyError:  # A line break, or a character that may come from another font.
            return False
    return any(cell.text.strip() for cell in row.cells)
