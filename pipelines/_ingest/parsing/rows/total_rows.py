"""Total rows that do not simply begin with the word."""

import numpy as np

from pipelines._ingest.parsing.common.arrays import Mask, matches
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.number_fields import numbers_of
from pipelines._ingest.sources.vocabulary import common, key_of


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
