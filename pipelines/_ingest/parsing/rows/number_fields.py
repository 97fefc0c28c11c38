"""Fills a draft's numbers, and rejects what is no number or cannot be."""

import numpy as np

from pipelines._ingest.parsing.common.arrays import Floats, Mask
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import Draft
from pipelines._ingest.parsing.rows.units import converted
from pipelines._ingest.parsing.values.numbers import Kind, Numbers
from pipelines._ingest.sources.vocabulary import Field, common, phrase_of

_Faults = list[tuple[Mask, str, Slot]]


def fill_numbers(draft: Draft) -> None:
    faults: _Faults = []
    fields = draft.context.vocabulary.fields
    slots = {name: s for name, s in draft.layout.slots.items() if fields[name].kind == "number"}
    for name, slot in slots.items():
        draft.numbers[name] = _quantity(draft, fields[name], slot, faults)
    if not (draft.block.reading.samples and slots):
        for rows, reason, slot in faults:
            draft.reject(rows, reason, slot)
        return
    for name, judge in draft.layout.slots.items():
        if (judged := fields[name].judges) in slots:
            is_doubted = _doubted(draft, fields[name], judge) & ~np.isnan(draft.numbers[judged])
            draft.numbers[judged] = np.where(is_doubted, np.nan, draft.numbers[judged])
            faults.append((is_doubted, "not-observed", judge))
    has_none = np.logical_and.reduce([np.isnan(values) for values in draft.numbers.values()])
    for rows, reason, slot in faults:
        draft.reject(rows & has_none, reason, slot)
        draft.reject_value(rows, reason, slot)
    draft.reject(has_none, "empty", next(iter(slots.values())))


def _doubted(draft: Draft, judge: Field, slot: Slot) -> Mask:
    return draft.block.words(slot).where(lambda text: judge.values.keys() & set(phrase_of(text)))


def numbers_of(block: Block, known: Field, slot: Slot) -> Numbers:
    largest = min(known.max, known.usual_max) / slot.unit.factor if slot.unit else np.inf
    is_mass = slot.unit is not None and slot.unit.quantity != known.quantity
    return block.numbers(slot, largest * (1000 if is_mass else 1))


def _quantity(draft: Draft, known: Field, slot: Slot, faults: _Faults) -> Floats:
    numbers = numbers_of(draft.block, known, slot)
    raw, is_empty = numbers.values, numbers.is_empty
    if missing := [value for value in draft.context.format.missing if not isinstance(value, str)]:
        is_empty = is_empty | np.isin(raw, missing)
    is_unread = np.isnan(raw)
    if known.quantity != "duration":
        is_unread |= numbers.kinds == Kind.DURATION
    if draft.block.reading.samples:
        is_unread |= _among(raw, common().sentinels)
    has_value = draft.kept & ~is_empty & ~is_unread
    values = converted(draft, known, slot, numbers, has_value)
    if values is None:
        return np.full(len(raw), np.nan)
    is_sound = (values >= max(known.min, -1e12)) & (values <= min(known.max, 1e12))
    is_bad = ~is_empty & (is_unread | ~is_sound)
    if draft.block.reading.samples:
        faults.append((is_bad, "no-reading", slot))
    else:
        is_required = known.required and "start" not in draft.layout.slots
        faults += [
            (is_empty & is_required, "empty", slot),
            (is_bad & is_unread & (numbers.kinds > Kind.DURATION), "unlike-column", slot),
            (is_bad & is_unread, "not-a-number", slot),
            (is_bad & (values < 0) & (known.min == 0), "negative", slot),
            (is_bad, "impossible", slot),
        ]
    return np.where(is_empty | is_bad, np.nan, values)


def _among(values: Floats, sentinels: list[float]) -> Mask:
    found = np.abs(values) >= min(map(abs, sentinels))
    found[found] = np.isin(values[found], sentinels)
    return found
