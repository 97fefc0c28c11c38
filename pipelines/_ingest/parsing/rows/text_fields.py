"""Fills the words and texts of candidate rows, and rejects rows with unknown words."""

import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import Coded, Mask, repeated, texts
from pipelines._ingest.parsing.doubts import UnreadableError, direction_choices, listed
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.name_matching import meaning_of, product_of
from pipelines._ingest.sources.vocabulary import Field


def fill_words(candidates: CandidateRows) -> None:
    """Fill every field but the numbers.

    It rejects nothing yet, so that any reject can name its tank.
    """
    context, layout = candidates.context, candidates.layout
    for name, known in context.vocabulary.fields.items():
        slot, constant = layout.slots.get(name), layout.constants.get(name, "")
        if known.kind == "text" and slot:
            cells = candidates.block.text(slot)
            is_empty = pc.equal(cells, texts([""])[0])
            candidates.columns[name] = pc.if_else(is_empty, repeated(None, len(cells)), cells)
        elif known.kind in ("equipment", "word", "product", "text") and (slot or constant):
            logged = (
                candidates.block.words(slot) if slot else Coded.constant("", len(candidates.block))
            )
            candidates.words[name] = _translated(candidates, known, logged, constant)


def _translated(candidates: CandidateRows, known: Field, logged: Coded, constant: str) -> Coded:
    context, equipment = candidates.context, candidates.context.equipment
    logged = logged.map(lambda text: text or constant)
    if known.kind == "equipment" and equipment:
        candidates.subjects = logged.map(
            lambda text: text and f"{equipment.kind}/{equipment.id_of(text) or text[:40]}"
        )
        return logged.map(equipment.id_of)
    if known.kind == "word":
        return logged.map(lambda text: meaning_of(text, known, context.aliases))
    if known.kind == "product":
        return logged.map(lambda text: product_of(text, context.products, context.aliases))
    return logged


def judge_words(candidates: CandidateRows) -> None:
    for name, known in candidates.context.vocabulary.fields.items():
        slot = candidates.layout.slots.get(name)
        if known.kind == "flag" and slot:
            candidates.reject(_is_flagged(candidates, known, slot), "flagged", slot)
        elif known.kind in ("equipment", "word") and name in candidates.words:
            unknown = candidates.words[name].equals("")
            if slot and known.may_be_empty:
                unknown = unknown & ~candidates.block.words(slot).equals("")
            if slot and name == "direction" and unknown[candidates.kept].all():
                _ask_directions(candidates, slot)
            if slot:
                candidates.reject(unknown & candidates.block.words(slot).equals(""), "empty", slot)
                candidates.reject(unknown, f"unknown-{_kind(known)}", slot)
            else:
                named = Coded.constant(candidates.layout.constants[name], len(candidates.block))
                candidates.reject(unknown, f"unknown-{_kind(known)}", Slot(0, name), named)


def _ask_directions(candidates: CandidateRows, slot: Slot) -> None:
    """Ask which of two unknown words is in. "Carico" may be said of the tank or of the truck."""
    words = sorted(filter(None, candidates.block.words(slot).present(candidates.kept)))
    if len(words) == 2:
        choices = direction_choices(slot.label, words)
        raise UnreadableError("which-way", choices=choices, column=slot.label, words=listed(words))


def _is_flagged(candidates: CandidateRows, flag: Field, slot: Slot) -> Mask:
    logged = candidates.block.words(slot)
    meant = logged.map(lambda text: meaning_of(text, flag, candidates.context.aliases))
    if "good" in flag.values.values():
        return ~meant.equals("good") & ~logged.equals("")
    return meant.equals("bad")


def _kind(known: Field) -> str:
    if known.kind == "equipment":
        return "equipment"
    return known.name if known.name in ("direction", "state", "heel", "vapour") else "word"
