"""Fills a draft's words and texts, and rejects the rows whose words mean nothing."""

import pyarrow.compute as pc

from pipelines._ingest.parsing.common.arrays import Coded, Mask, repeated, texts
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.candidates import Draft
from pipelines._ingest.parsing.values.name_matching import meaning_of, product_of
from pipelines._ingest.sources.vocabulary import Field


def fill_words(draft: Draft) -> None:
    """Everything but numbers. It rejects nothing yet, so that any reject can name its tank."""
    context, layout = draft.context, draft.layout
    for name, known in context.vocabulary.fields.items():
        slot, constant = layout.slots.get(name), layout.constants.get(name, "")
        if known.kind == "text" and slot:
            cells = draft.block.text(slot)
            is_empty = pc.equal(cells, texts([""])[0])
            draft.columns[name] = pc.if_else(is_empty, repeated(None, len(cells)), cells)
        elif known.kind in ("equipment", "word", "product", "text") and (slot or constant):
            logged = draft.block.words(slot) if slot else Coded.constant("", len(draft.block))
            draft.words[name] = _translated(draft, known, logged, constant)


def _translated(draft: Draft, known: Field, logged: Coded, constant: str) -> Coded:
    context, equipment = draft.context, draft.context.equipment
    logged = logged.map(lambda text: text or constant)
    if known.kind == "equipment" and equipment:
        draft.subjects = logged.map(
            lambda text: text and f"{equipment.kind}/{equipment.id_of(text) or text[:40]}"
        )
        return logged.map(equipment.id_of)
    if known.kind == "word":
        return logged.map(lambda text: meaning_of(text, known, context.aliases))
    if known.kind == "product":
        return logged.map(lambda text: product_of(text, context.products, context.aliases))
    return logged


def judge_words(draft: Draft) -> None:
    for name, known in draft.context.vocabulary.fields.items():
        slot = draft.layout.slots.get(name)
        if known.kind == "flag" and slot:
            draft.reject(_is_flagged(draft, known, slot), "flagged", slot)
        elif known.kind in ("equipment", "word") and name in draft.words:
            unknown = draft.words[name].equals("")
            if slot and known.may_be_empty:
                unknown = unknown & ~draft.block.words(slot).equals("")
            if slot:
                draft.reject(unknown & draft.block.words(slot).equals(""), "empty", slot)
                draft.reject(unknown, f"unknown-{_kind(known)}", slot)
            else:
                named = Coded.constant(draft.layout.constants[name], len(draft.block))
                draft.reject(unknown, f"unknown-{_kind(known)}", Slot(0, name), named)


def _is_flagged(draft: Draft, flag: Field, slot: Slot) -> Mask:
    logged = draft.block.words(slot)
    meant = logged.map(lambda text: meaning_of(text, flag, draft.context.aliases))
    if "good" in flag.values.values():
        return ~meant.equals("good") & ~logged.equals("")
    return meant.equals("bad")


def _kind(known: Field) -> str:
    if known.kind == "equipment":
        return "equipment"
    return known.name if known.name in ("direction", "state") else "word"
