"""Detects a last row that was cut off, so that a half-written file yields no half number."""

import re

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Mask, arrow
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.values.digit_patterns import shape_of
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import is_time


def cut_row(block: Block, body: Mask) -> Mask:
    """Mark the last row if it lacks a line break and seems to be cut off."""
    rows, reading = block.rows, block.reading
    cut = np.zeros(len(rows), bool)
    if not (rows.is_unterminated and body[-1]):
        return cut
    last = int(rows.widths[-1]) - 1
    earlier = np.flatnonzero(body[:-1])[-50:]
    *cells, cell = map(
        str.strip, rows.column(last).take(arrow(np.append(earlier, len(rows) - 1))).to_pylist()
    )
    usual_width = rows.widths[earlier].min(initial=len(reading.header.headers))
    is_read = any(slot.position == last for _, slot in reading.header.slots)
    cut[-1] = (
        reading.may_be_cut
        or rows.ends_in_open_quote
        or rows.widths[-1] < usual_width
        or (is_read and _is_shorter(cell, cells))
    )
    if not cut[-1] and is_read and is_number(cell) and rows.content[-2:-1] != b'"':
        text = Text("reading.unterminated-last-line", value=cell)
        reading.remark("unterminated-last-line", text, int(rows.lines[-1]))
    return cut


def _is_shorter(cell: str, earlier: list[str]) -> bool:
    """Whether a cell is shorter than its column's fixed format allows."""
    if len(earlier) >= 3 and all(map(is_time, earlier)):
        shapes, shape = set(map(shape_of, earlier)), shape_of(cell)
        return len(shapes) == 1 and shape not in shapes and shapes.pop().startswith(shape)
    if not re.fullmatch(r"[-+]?[\d'’ .,]*", cell) or not cell or len(earlier) < 3:
        return False
    decimals = {_decimals(text) for text in earlier}
    is_fixed = len(earlier) >= 40 or any(text.endswith("0") for text in earlier)
    is_fixed = is_fixed and len(decimals) == 1
    return cell.endswith((".", ",")) or (is_fixed and _decimals(cell) < decimals.pop())


def _decimals(number: str) -> int:
    found = re.search(r"[.,](\d+)$", number)
    return len(found[1]) if found else 0
