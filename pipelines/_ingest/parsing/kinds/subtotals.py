"""Finds the rows that hold the sum of rows above them."""

import re
from itertools import compress, product

import numpy as np

from pipelines._ingest.parsing.arrays import Coded, Floats, Ints, Mask, combined_codes
from pipelines._ingest.parsing.kinds.row_kinds import distinct_words
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.number_fields import amount_columns
from pipelines._ingest.sources.row_words import has_word, is_only, other_words
from pipelines._ingest.sources.vocabulary import key_of

_COMPANY_NAMES = ("total", "totale")


def subtotals(block: Block, body: Mask) -> tuple[Mask, Mask]:
    """Mark the rows that are subtotals, and those that only may be."""
    found, doubted = np.zeros(len(block), bool), np.zeros(len(block), bool)
    layout, timed = block.reading.header.layouts[0], block.has_time
    if (body & ~timed).any():
        # A spreadsheet writes "14.03.2023 Ergebnis" into the column that it groups by.
        days = Coded.of(block.rows.column(block.moments(layout).day_slot.position))
        named = {day for day in days.present(body & ~timed) if is_only(day, "sums", "periods")}
        found |= body & days.where(named.__contains__)
    amounts = amount_columns(block)
    names = (block.context.vocabulary.equipment, "direction")
    keys = [block.words(layout.slots[name]) for name in names if name in layout.slots]
    labels = _labels(block, body & ~found, [] if layout.other_end else keys) if amounts else []
    if not labels:
        return found, doubted
    labelled = np.logical_or.reduce([rows for rows, _ in labels])
    items = body & timed & ~labelled & ~found
    for rows, strength in labels:
        summed = np.maximum(
            *(_rows_summed(amounts, keys, items, rows, ends) for ends in (rows, labelled))
        )
        adds_up = summed > 0
        is_rule = summed.max() > 1 and 3 * adds_up.sum() >= 2 * rows.sum()
        if strength == "certain" or (is_rule and (adds_up.sum() > 1 or strength == "likely")):
            found |= adds_up
            doubted |= rows & ~adds_up & (strength == "certain")
        elif is_rule and strength == "name":
            doubted |= adds_up
    return found, doubted & ~found


def _labels(block: Block, body: Mask, keys: list[Coded]) -> list[tuple[Mask, str]]:
    """Group the rows that are labelled like a total, each group with how sure its label is."""
    labels = []
    for slot, role in block.reading.roles.items():
        words = distinct_words(block, slot)
        kinds = words.map(lambda word: _label_kind(word) if has_word(word, "sums") else "")
        for kind in filter(None, kinds.present(body)):
            # Total is also an oil company, and "Total Suisse" may be a customer.
            is_certain = kind not in _COMPANY_NAMES and not other_words(kind, "sums", "periods")
            strength = "certain" if is_certain else "name" if role == "party" else "likely"
            labels.append((body & kinds.equals(kind), strength))
    for key in keys:
        named = body & key.where(lambda word: has_word(word, "sums"))
        labels += [(named, "certain"), (body & key.equals(""), "blank")]
    return [(rows, strength) for rows, strength in labels if rows.any()]


def _label_kind(word: str) -> str:
    """Reduce "Total März 2023" and "Total April 2023" to one label."""
    if key_of(word) in _COMPANY_NAMES:
        return key_of(word)
    if other_words(word, "sums", "periods"):
        return "total of something"
    return " ".join([*other_words(re.sub(r"\d", " ", word), "yes"), "sum"])


def _rows_summed(
    amounts: list[Floats], keys: list[Coded], items: Mask, rows: Mask, ends: Mask
) -> Ints:
    """Count how many items each of ``rows`` is the sum of; 0 where it is no sum.

    The items are those of the same tank, the same direction, both or any; since the table's start,
    or since the last of ``ends`` among them.
    """
    summed = np.zeros(len(rows), np.int64)
    for used in product((False, True), repeat=len(keys)):
        groups = combined_codes(compress(keys, used), len(rows))
        for group in np.unique(groups[rows]):
            own, at = items & (groups == group), np.flatnonzero(ends & (groups == group))
            counts = np.cumsum(own)[at]
            sums = [np.nancumsum(np.where(own, column, 0))[at] for column in amounts]
            for since_last in (False, True):
                count, *totals = (
                    np.diff(v, prepend=0) if since_last else v for v in (counts, *sums)
                )
                stated = np.array([column[at] for column in amounts])
                fits = np.isclose(stated, totals, rtol=1e-4) | np.isnan(stated)
                is_sum = fits.all(axis=0) & ~np.isnan(stated).all(axis=0)
                summed[at] = np.maximum(summed[at], count * is_sum)
    return summed * rows
