"""Tells records from what surrounds them: empty rows, totals, repeated headers."""

import re
from functools import cache

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import Coded, Mask, arrow, mask_of, matches, texts
from pipelines._ingest.parsing.doubts import UnreadableError
from pipelines._ingest.parsing.files.split_rows import Rows
from pipelines._ingest.parsing.layout.header_row import TableHeader, is_header
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.number_fields import numbers_of, raw_amounts
from pipelines._ingest.parsing.values.time_patterns import is_time
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES
from pipelines._ingest.sources.vocabulary import common, key_of, phrase_of

MISTYPED_DAY = r"^\s*\d+[-./]\d+[-./]"
_NOTHING = r'[\s;,|"\x{a0}]*'
_ORNAMENT = r'[-=_*\s;,|"\x{a0}]*'
_MOST_LOOKED_AT = 200
_PAGE = r"(?:seite|blatt|page|pagina|pag\.|folio)[\s:;,]*\d+(?: ?(?:/|von|of|de|sur|di) ?\d+)?"
_IN_A_TITLE = (
    rf"(?:^|[^\pL]){_PAGE}|\((?:fortsetzung|suite|continued|segue|continua)\)"
    r"|^\W*(?:druckdatum|print date|date d.impression|data di stampa)"
)
_CHANGING = re.compile(r"\d+[-./]\d+[-./]\d+|\d+:\d+(?::\d+)?|\b\d{4}\b")


def named_total(block: Block) -> Mask:
    """Mark rows with a word for a total in place of the tank or the direction."""
    layout, totals = block.reading.header.layouts[0], set(map(key_of, common().totals))
    found = np.zeros(len(block), bool)
    for name in (block.context.vocabulary.equipment, "direction"):
        # At a movement's other end, Total is a supplier.
        if name in layout.slots and not layout.other_end:
            found |= block.words(layout.slots[name]).where(lambda text: key_of(text) in totals)
    return found


def bare_sums(block: Block, body: Mask) -> Mask:
    """Mark unlabelled rows that hold only the sum of the rows above."""
    rows = np.flatnonzero(body & ~block.has_time)
    found = np.zeros(len(block), bool)
    if block.reading.samples or not len(rows):
        return found
    fields = block.context.vocabulary.fields
    is_bare, adds_up = np.ones(len(rows), bool), np.zeros(len(rows), bool)
    for name, slot in set(block.reading.header.slots):
        if fields[name].kind != "number":
            is_bare &= matches(block.text(slot), "^$")[rows]
            continue
        values = numbers_of(block, fields[name], slot).values
        with np.errstate(all="ignore"):
            sums = np.nancumsum(np.where(body & block.has_time, values, 0))
            adds_up |= np.isclose(values[rows], sums[rows], rtol=1e-4)
    found[rows] = is_bare & adds_up
    return found


def marked_as_total(block: Block, rows: Mask) -> Mask:
    """Mark full records with a word for a total in an otherwise empty column."""
    found, header = np.zeros(len(block), bool), block.reading.header
    if block.reading.samples:
        return found
    read = {slot.position for _, slot in header.slots}
    pattern = rf"^\s*(?:{'|'.join(common().totals)})\b"
    for position in set(range(len(header.headers))) - read:
        cells = block.rows.column(position)
        if (is_total := rows & matches(cells, pattern)).any():
            others = rows & ~is_total
            found |= is_total & (2 * (others & matches(cells, r"\S")).sum() < others.sum())
    return found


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


def page_titles(block: Block, body: Mask) -> Mask:
    """Mark the rows without an amount that number a page, or repeat a title with another date."""
    found, header = np.zeros(len(block), bool), block.reading.header
    if not block.reading.samples:
        body = body & np.isnan(raw_amounts(block))
    if block.context.source in MOVEMENT_SOURCES and len(
        at := np.flatnonzero(body & block.has_time)
    ):
        # The day of printing may stand in the column of the dates.
        found[at] = matches(block.rows.text(at), rf'[;,\t"]\s*{_PAGE}[\s;,"]*$')
    if len(at := np.flatnonzero(body & ~block.has_time)):
        lines = block.rows.text(at)
        titles = {_fixed_words(" ".join(cells)) for cells in header.above.values()} - {()}
        is_title = matches(lines, _IN_A_TITLE)
        if len(header.above) > 1:
            is_title = is_title | Coded.of(lines).where(lambda line: _fixed_words(line) in titles)
        found[at] = is_title & ~matches(lines, MISTYPED_DAY)
    return found


def _fixed_words(line: str) -> tuple[str, ...]:
    return tuple(w for w in phrase_of(_CHANGING.sub(" ", line)) if w not in common().months)
