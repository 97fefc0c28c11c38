"""Fills the numbers of candidate rows, and rejects what is no number or is impossible."""

import numpy as np

from pipelines._ingest.parsing.arrays import Floats, Mask
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.units import converted
from pipelines._ingest.parsing.values.numbers import Kind, Numbers
from pipelines._ingest.sources.registry import AMOUNT_COLUMNS
from pipelines._ingest.sources.vocabulary import Field, common, phrase_of

_Rejections = list[tuple[Mask, str, Slot]]


def fill_numbers(candidates: CandidateRows) -> None:
    rejections: _Rejections = []
    fields = candidates.context.vocabulary.fields
    slots = {
        name: s for name, s in candidates.layout.slots.items() if fields[name].kind == "number"
    }
    for name, slot in slots.items():
        read = _sum if slot.added else _quantity
        candidates.numbers[name] = read(candidates, fields[name], slot, rejections)
    if (is_stopped := candidates.block.is_stopped).any():
        # A logger may hold its last values, or write none.
        for name, values in candidates.numbers.items():
            is_zero = is_stopped & (np.isnan(values) | (fields[name].quantity == "flow"))
            candidates.numbers[name] = np.where(is_zero, 0, values)
    if not (candidates.block.reading.samples and slots):
        for rows, reason, slot in rejections:
            candidates.reject(rows & ~is_stopped, reason, slot)
        return
    for name, judge in candidates.layout.slots.items():
        if (judged := fields[name].judges) in slots:
            is_doubted = _doubted(candidates, fields[name], judge) & ~np.isnan(
                candidates.numbers[judged]
            )
            candidates.numbers[judged] = np.where(is_doubted, np.nan, candidates.numbers[judged])
            rejections.append((is_doubted, "not-observed", judge))
    has_none = np.logical_and.reduce([np.isnan(values) for values in candidates.numbers.values()])
    for rows, reason, slot in rejections:
        candidates.reject(rows & has_none, reason, slot)
        candidates.reject_value(rows, reason, slot)
    candidates.reject(has_none, "empty", next(iter(slots.values())))


def _sum(candidates: CandidateRows, known: Field, slot: Slot, rejections: _Rejections) -> Floats:
    """Add up the columns of ``add_columns``. A row may leave all but one of them empty."""
    found: _Rejections = []
    terms = [_quantity(candidates, known, term, found) for term in (slot, *slot.added)]
    has_none = np.asarray(np.isnan(terms).all(axis=0))
    rejections += [one for one in found if one[1] != "empty"] + [(has_none, "empty", slot)]
    return np.where(has_none, np.nan, np.round(np.nansum(terms, axis=0), 9))


def _doubted(candidates: CandidateRows, judge: Field, slot: Slot) -> Mask:
    return candidates.block.words(slot).where(
        lambda text: judge.values.keys() & set(phrase_of(text))
    )


def numbers_of(block: Block, known: Field, slot: Slot) -> Numbers:
    if slot.unit and (measure := known.measures.get(slot.unit.quantity)):
        return block.numbers(slot, measure["usual_max"] / slot.unit.factor)
    largest = min(known.max, known.usual_max) / slot.unit.factor if slot.unit else np.inf
    is_mass = slot.unit is not None and slot.unit.quantity != known.quantity
    return block.numbers(slot, largest * (1000 if is_mass else 1))


def _quantity(
    candidates: CandidateRows, known: Field, slot: Slot, rejections: _Rejections
) -> Floats:
    numbers = numbers_of(candidates.block, known, slot)
    raw, is_empty = numbers.values, numbers.is_empty
    if missing := [
        value for value in candidates.context.format.missing if not isinstance(value, str)
    ]:
        is_empty = is_empty | np.isin(raw, missing)
    is_unread = np.isnan(raw)
    is_unlike = is_unread & (numbers.kinds > Kind.DURATION)
    if known.quantity != "duration":
        is_unread |= numbers.kinds == Kind.DURATION
    if candidates.block.reading.samples or known.is_sampled:
        # A level passes through 9999 mm, so only its neighbours can show that to be a fault.
        is_unread |= _among(raw, [s for s in common().sentinels if s < 0 or not known.measures])
    has_value = candidates.kept & ~is_empty & ~is_unread
    if known.by_mass and not candidates.block.reading.first_amount and has_value.any():
        cells = candidates.block.rows.column(slot.position)
        candidates.block.reading.first_amount = cells[int(has_value.argmax())].as_py().strip()
    values = converted(candidates, known, slot, numbers, has_value)
    if values is None:
        return np.full(len(raw), np.nan)
    is_sound = (values >= max(known.min, -1e12)) & (values <= min(known.max, 1e12))
    is_bad = ~is_empty & (is_unread | ~is_sound)
    if candidates.block.reading.samples:
        rejections += [
            (is_bad & is_unlike, "unlike-column", slot),
            (is_bad & ~is_unlike, "no-reading", slot),
        ]
    elif known.is_sampled:
        rejections.append((is_bad & is_unlike, "unlike-column", slot))
    else:
        is_required = known.required and "start" not in candidates.layout.slots
        rejections += [
            (is_empty & is_required & (not known.may_be_empty), "empty", slot),
            (is_bad & is_unlike, "unlike-column", slot),
            (is_bad & is_unread, "not-a-number", slot),
            (is_bad & (values < 0) & (known.min == 0), "negative", slot),
            (is_bad, "impossible", slot),
        ]
    return np.where(is_empty | is_bad, np.nan, values)


def _among(values: Floats, sentinels: list[float]) -> Mask:
    found = np.abs(values) >= min(map(abs, sentinels))
    found[found] = np.isin(values[found], sentinels)
    return found


def amount_columns(block: Block) -> list[Floats]:
    """Return the columns of amounts as they are written, before any unit is applied."""
    fields = block.context.vocabulary.fields
    slots = {
        slot.position: (name, slot)
        for name, slot in block.reading.header.slots
        if name in (*AMOUNT_COLUMNS, "run_hours")
    }
    return [numbers_of(block, fields[name], slot).values for name, slot in slots.values()]


def raw_amounts(block: Block) -> Floats:
    """Return each row's first amount that is not 0; NaN for a row without one."""
    amounts = np.full(len(block), np.nan)
    for column in amount_columns(block):
        amounts = np.where(np.isnan(amounts) | (amounts == 0), column, amounts)
    return amounts
