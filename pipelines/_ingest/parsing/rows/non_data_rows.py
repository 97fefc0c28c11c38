"""Tells records from what surrounds them: empty rows, totals, repeated headers."""

from functools import cache

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.common.arrays import Mask, arrow, mask_of, matches, texts
from pipelines._ingest.parsing.common.errors import UnreadableError
from pipelines._ingest.parsing.files.split_rows import Rows
from pipelines._ingest.parsing.layout.header_row import TableHeader, is_header
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.total_rows import bare_sums, named_total
from pipelines._ingest.parsing.values.time_patterns import is_time
from pipelines._ingest.sources.vocabulary import common, key_of

MISTYPED_DAY = r"^\s*\d+[-./]\d+[-./]"
_NOTHING = r'[\s;,|"\x{a0}]*'
_ORNAMENT = r'[-=_*\s;,|"\x{a0}]*'
_MOST_LOOKED_AT = 200


@cache
def _patterns() -> dict[str, str]:
    words = common()
    totals = "|".join(word.replace(" ", "[- ]?") for word in words.totals)
    months = "|".join([*words.months, "märz", "février", "août", "décembre"])
    label = rf'(?:(?:{months}|tank|bac|réservoir|serbatoio|vru|\d{{4}})[^;,\t|]{{0,12}}[;,\t| "]+)?'
    return {
        "empty rows": f"^{_ORNAMENT}$",
        "totals": rf"^{_ORNAMENT}{label}{_ORNAMENT}(?:{totals})(?:[^\pL]|$)",
        "comments and footers": (
            rf"^{_NOTHING}(?:#(?:[^#A-Z]|[A-Z][^;,\t|]*{_NOTHING}$)|//|\$RT_COUNT\$|sep="
            rf"|(?:{'|'.join(words.footers)})(?:[^\pL]|$)"
            rf"|\(?\d+ (?:rows?|records|zeilen|datensätze|lignes|righe)\b"
            rf"|(?:{months})\.?(?: \d{{4}})?{_NOTHING}$)"
        ),
    }


def body_of(block: Block) -> Mask:
    """Find the rows that are, or were meant to be, records."""
    rows, reading = block.rows, block.reading
    layout, is_timed = reading.header.layouts[0], block.has_time
    body = np.ones(len(rows), bool)
    if rows.lines[0] <= max(reading.header.above, default=-1):
        body = ~np.isin(rows.lines, list(reading.header.above))
    if len(odd := np.flatnonzero(body & ~is_timed)):
        lines = rows.text(odd)
        days = rows.column(block.moments(layout).day_slot.position).take(arrow(odd))
        # A mistyped day makes it a record, though its customer be called Total.
        is_mistyped = matches(days, MISTYPED_DAY)
        if described := layout.slots.get("description"):
            is_mistyped = is_mistyped | matches(block.text(described), r"\pL\s+\pL")[odd]
        for what, pattern in _patterns().items():
            found = np.zeros(len(rows), bool)
            found[odd] = matches(lines, pattern) & ~is_mistyped
            reading.skip(what, found & body)
            body &= ~found
        body &= ~_repeated_headers(block, body & ~is_timed)
    totals = body & (named_total(block) | bare_sums(block, body))
    reading.skip("totals", totals)
    return body & ~totals


def _repeated_headers(block: Block, odd: Mask) -> Mask:
    header, at = block.reading.header, np.flatnonzero(odd)
    known = {_essence(cells) for cells in header.above.values()}
    lines, repeated = block.rows.text(at), []
    wordy = lines.filter(arrow(matches(lines, r"\pL{3}")))
    for line in pc.unique(wordy)[:_MOST_LOOKED_AT].to_pylist():
        separator = block.rows.separator if block.reading.is_text_file else ";"
        cells = Rows(line.encode() + b"\n", separator, 1, is_last=True).cells(1)[0]
        if _essence(cells) in known:
            repeated.append(line)
        elif is_header(cells, block.context) or _has_same_time_header(cells, header):
            number = block.rows.lines[at[lines.index(texts([line])[0]).as_py()]]
            raise UnreadableError("header-changes", at_line=int(number), value=line[:200])
    found = np.zeros(len(odd), bool)
    found[at] = mask_of(pc.is_in(lines, value_set=texts(repeated)))
    block.reading.skip("repeated headers", found)
    return found


def _has_same_time_header(cells: list[str], header: TableHeader) -> bool:
    """Whether a row repeats the time column's header, and names every other column that is read.

    A column for each tank may be headed by no word for a quantity.
    """
    if any(slot.position >= len(cells) or not cells[slot.position] for _, slot in header.slots):
        return False
    times = [slot for name, slot in header.slots if name in ("time", "date") and slot.header]
    is_same = any(key_of(cells[slot.position]) == key_of(slot.header) for slot in times)
    return is_same and not any(map(is_time, cells))


def _essence(cells: list[str]) -> str:
    return "".join(map(key_of, cells))
