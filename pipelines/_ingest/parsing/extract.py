"""Draws the records and the rejects from one block of rows."""

import numpy as np

from pipelines._ingest.parsing.arrays import Mask, matches
from pipelines._ingest.parsing.kinds.row_kinds import (
    BY_FORMATS,
    RowKinds,
    keep_documents,
    named_rows,
    number_parts,
    tally_unknown_words,
)
from pipelines._ingest.parsing.kinds.subtotals import subtotals
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.non_data_rows import body_of, marked_as_total, page_titles
from pipelines._ingest.parsing.rows.number_fields import fill_numbers, numbers_of, raw_amounts
from pipelines._ingest.parsing.rows.source_rules import (
    RULES,
    TO_ITSELF,
    move_into_interval,
    to_itself,
)
from pipelines._ingest.parsing.rows.tag_logs import tag_layouts, tags_of
from pipelines._ingest.parsing.rows.text_fields import fill_words, judge_words
from pipelines._ingest.parsing.rows.truncated_row import cut_row
from pipelines._settings.model.formats import SERIES_READINGS


def extract_candidates(block: Block) -> list[CandidateRows]:
    """Extract the candidate rows of each layout from a block.

    Every row of the body ends as a record, as a reject, or counted among the skipped.
    """
    body = body_of(block)
    layouts, has_time = block.reading.header.layouts, block.has_time
    first = layouts[0]
    cut = cut_row(block, body)
    overflows = body & block.rows.overflows(len(block.reading.header.headers))
    kinds = RowKinds(block, body & ~cut & ~overflows)
    block.reading.skip(BY_FORMATS, body & kinds.unwanted)
    body = body & ~kinds.unwanted
    left_out = {"page titles": page_titles(block, body), **kinds.left_out}
    dated_totals = marked_as_total(block, body & has_time)
    waived, excluded = named_rows(block, body)
    if not block.reading.samples:
        items = body & ~np.logical_or.reduce(list(left_out.values()))
        left_out["totals"], doubted = subtotals(block, items & ~cut & ~overflows)
        dated_totals |= doubted & ~excluded
        left_out[TO_ITSELF] = to_itself(block)
    for what, rows in left_out.items():
        block.reading.skip(what, rows & body & ~waived & ~excluded)
        body = body & ~(rows & ~waived & ~excluded)
    cut, unsaved = cut & body, _unsaved_formulas(block, body)
    sound = body & has_time & ~(cut | overflows | dated_totals)
    for rows in unsaved.values():
        sound &= ~rows
    if first.is_long:
        layouts = tag_layouts(block, first, sound)
    candidate_sets, unclaimed = [], sound
    for layout in layouts:
        rows = sound & _rows_for(block, layout)
        unclaimed = unclaimed & ~rows
        candidate_sets.append(_judged(CandidateRows(block, layout, rows)))
    rest = CandidateRows(block, first, (body & ~sound) | unclaimed)
    if rest.found:
        fill_words(rest)
        rest.reject(cut, "cut-off")
        for slot, rows in unsaved.items():
            rest.reject(rows, "unsaved-formula", slot)
        _reject_untimed(rest, ~has_time)
        rest.reject(overflows, "extra-fields")
        rest.reject(dated_totals, "maybe-total")
        _settle_unclaimed(rest)
        candidate_sets.append(rest)
    for candidates in candidate_sets:
        kinds.reverse(candidates)
        # A waived row is judged first, so that its waiver still has a finding to match.
        for what, rows in left_out.items():
            candidates.skip(rows & ~excluded, what)
        tally_unknown_words(candidates, waived | excluded)
    kinds.tally(candidate_sets, excluded)
    keep_documents(block)
    number_parts(block, sound, candidate_sets)
    return candidate_sets


def _unsaved_formulas(block: Block, body: Mask) -> dict[Slot, Mask]:
    """Mark, for each column that is read, the rows where it has a formula without a result."""
    fields = block.context.vocabulary.fields
    return {
        slot: body & block.rows.unsaved_formulas(slot.position)
        for name, first in (block.reading.header.slots if block.rows.has_marks else [])
        for slot in (first, *first.added)
        if fields[name].kind in ("time", "number", "equipment", "word")
    }


def _judged(candidates: CandidateRows) -> CandidateRows:
    fill_words(candidates)
    _reject_untimed(candidates, ~candidates.moments.times.has_day)
    judge_words(candidates)
    fill_numbers(candidates)
    if rule := RULES.get(candidates.context.source):
        rule(candidates)
    move_into_interval(candidates)
    return candidates


def _reject_untimed(candidates: CandidateRows, rows: Mask) -> None:
    moments = candidates.moments
    if not (rows & candidates.kept).any():
        return
    day = moments.day_slot
    candidates.reject(rows & candidates.block.parsed(day).is_empty, "empty", day)
    candidates.reject(rows & ~candidates.block.parsed(day).has_day, "not-a-time", day)
    candidates.reject(rows, "not-a-time", moments.slot)


def _rows_for(block: Block, layout: Layout) -> Mask:
    if layout.tags:
        return tags_of(block, block.reading.header.layouts[0]).where(layout.tags.__contains__)
    if not layout.present_by:
        return np.ones(len(block), bool)
    slot = layout.slots[layout.present_by]
    known = block.context.vocabulary.fields[layout.present_by]
    if known.kind == "number":
        numbers = numbers_of(block, known, slot)
        # Beside an amount that came in, a 0 that went out is no movement. Two zeros beside a
        # stock may show a still day.
        keeps_zero = known.name != "volume_m3" or block.context.format.read_as in SERIES_READINGS
        is_still = "stock" in layout.slots and ~(np.abs(raw_amounts(block)) > 0)
        return np.asarray(~numbers.is_empty & ((numbers.values != 0) | keeps_zero | is_still))
    named, equipment = block.words(slot), block.context.equipment
    if known.kind != "equipment" or not (equipment and layout.other_end):
        return ~named.equals("")

    def is_tank(text: str) -> bool:
        return bool(equipment.id_of(text)) or equipment.looks_like_one(text)

    is_alone = ~block.words(layout.other_end).where(is_tank)
    return named.where(is_tank) | (is_alone & ~named.equals(""))


def _settle_unclaimed(rest: CandidateRows) -> None:
    """Reject or skip the rows with a valid time that no layout used."""
    layouts, everything = rest.block.reading.header.layouts, rest.kept.copy()
    if rest.layout.is_long:
        rest.skip(everything, "rows of other tags")
    elif rest.layout.present_by:
        role = rest.context.vocabulary.equipment
        cells = (rest.block.text(one.slots[one.present_by]) for one in layouts)
        is_blank = np.logical_and.reduce([matches(column, "^$") for column in cells])
        if role in rest.layout.slots or rest.block.reading.samples:
            rest.reject(is_blank, "empty", rest.layout.slots[rest.layout.present_by])
        rest.skip(everything, "rows without an amount")
