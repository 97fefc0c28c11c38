"""Shares a width among a table's columns, so that prose wraps and figures do not."""

import re

from pipelines._reports.document.model import Table

_LONGEST_WORD = 24
_LONGEST_LINE = 80
_GAP = 2.5
# Of words that follow a column of figures.
_INDENT = 1.4
_WIDE, _NARROW = re.compile("[mwA-HK-Z]"), re.compile("[fijlrt .,:']")
# A hash is set in a small monospaced font.
_CODE_SHARE = 0.95


def column_widths(table: Table, available: float) -> list[float]:
    """Return each column's width in characters.

    The widths add up to more than is available only if single words need it.
    """
    least, wanted = zip(*(_width_range(table, n) for n in range(len(table.columns))), strict=True)
    if sum(wanted) <= available:
        return list(wanted)
    spare, shortfall = max(available - sum(least), 0), (sum(wanted) - sum(least)) or 1
    return [low + (high - low) * spare / shortfall for low, high in zip(least, wanted, strict=True)]


def _width_range(table: Table, place: int) -> tuple[float, float]:
    """Return a column's least width without a broken word, and its width without wrapping."""
    heading = table.columns[place].heading
    least = wanted = float(_longest_word(heading) + 1)
    cells = (row.cells[place] for row in table.shown_rows)
    for text, is_code, is_figure in {
        (c.text, c.tone == "code", c.value is not None) for c in cells
    }:
        length = len(text) * _CODE_SHARE if is_code else _length(text)
        is_unbroken = is_figure or is_code or length <= 12
        least = max(least, length if is_unbroken else _longest_word(text))
        wanted = max(wanted, min(length, _LONGEST_LINE))
    if table.columns[place].is_numeric:
        wanted = max(wanted, min(len(heading), 12))
    follows_figures = place > 0 and table.columns[place - 1].is_numeric
    gap = _GAP + (_INDENT if follows_figures and not table.columns[place].is_numeric else 0)
    return least + gap, max(least, wanted) + gap


def _longest_word(text: str) -> float:
    return min(max(map(_length, text.split(" ")), default=0), _LONGEST_WORD)


def _length(text: str) -> float:
    """Estimate a text's width in letters of average width."""
    return len(text) + 0.55 * len(_WIDE.findall(text)) - 0.4 * len(_NARROW.findall(text))
