"""Fills the words and texts of candidate rows, and rejects rows with unknown words."""

from datetime import date, timedelta
from functools import partial

import numpy as np
import pyarrow.compute as pc

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Coded, Mask, repeated, texts
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, direction_choices, listed
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.units import settings_periods
from pipelines._ingest.parsing.values.name_matching import meaning_of, product_of
from pipelines._ingest.parsing.values.times import DAY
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
    if context.source == "throughput" and "product" in candidates.words:
        _book_on_products(candidates)


def _book_on_products(candidates: CandidateRows) -> None:
    """Let its product stand for the tank of a row that names none."""
    block, nothing = candidates.block, Coded.constant("", len(candidates.block))
    rows = (candidates.subjects or nothing).equals("")
    # A row that an earlier release rejected may be waived, and that waiver must still match.
    if waived := {row for _, _, row in candidates.context.waivers if row}:
        rows &= ~Coded.of(block.rows.text(np.arange(len(block)))).map(str.strip).where(
            waived.__contains__
        )
    known = candidates.context.product_names
    meant = candidates.words["product"].map(lambda name: f"product/{name}" * (name in known))
    candidates.words["tank"] = _replaced(candidates.words.get("tank", nothing), rows, meant)
    candidates.subjects = _replaced(candidates.subjects or nothing, rows, meant)


def _translated(candidates: CandidateRows, known: Field, logged: Coded, constant: str) -> Coded:
    context, equipment = candidates.context, candidates.context.equipment
    logged = logged.map(lambda text: text or constant)
    if known.kind == "equipment" and equipment:
        if constant.startswith("product/"):
            candidates.subjects = logged
            return logged
        subject_of = partial(context.subject_of, equipment.kind)
        candidates.subjects = logged.map(
            lambda text: text and subject_of(equipment.id_of(text) or text[:40])
        )
        # A record names a tank by its id alone, and a group as group/<id>.
        ids = logged.map(equipment.id_of)
        return ids.map(lambda id_: id_ and subject_of(id_).removeprefix(f"{equipment.kind}/"))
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
            if name == "tank" and not candidates.layout.constants.get(name):
                _reject_products(candidates, unknown, slot)
            if slot:
                candidates.reject(unknown & candidates.block.words(slot).equals(""), "empty", slot)
                candidates.reject(unknown, f"unknown-{_kind(known)}", slot)
            else:
                constant = candidates.layout.constants.get(name, "")
                named = Coded.constant(constant, len(candidates.block))
                candidates.reject(unknown, f"unknown-{_kind(known)}", Slot(0, name), named)
    if candidates.context.source == "loading" and "gasoline" not in candidates.context.products:
        _grade_loads(candidates)


def _grade_loads(candidates: CandidateRows) -> None:
    """Give a load of plain gasoline the grade that the site's tanks hold that day, or ask."""
    context, products = candidates.context, candidates.words.get("product")
    if not products or not (rows := candidates.kept & products.equals("gasoline")).any():
        return
    starts, periods = settings_periods(candidates)
    held = [context.products_meant("", "gasoline", day) for day in starts]
    stated = context.format.constants.get("grade", "")
    grades = Coded(periods, [min(own) if len(own) == 1 else stated for own in held])
    is_open = rows & ~grades.where(context.products.__contains__)
    # Loads that an earlier release left out may be waived, and that waiver must still match.
    if is_open.any() and not context.waivers:
        raise _which_grade(candidates, is_open, is_partly=bool((rows & ~is_open).any()))
    candidates.words["product"] = _replaced(products, rows & ~is_open, grades)


def _which_grade(candidates: CandidateRows, rows: Mask, *, is_partly: bool) -> UnreadableError:
    slot = candidates.layout.slots.get("product")
    name = candidates.block.words(slot).present(rows)[0] if slot else ""
    choices = [
        Choice(
            Text("reading.as-grade", product=grade),
            {"constants": {"grade": grade}} if is_partly or not name else {"words": {name: grade}},
        )
        for kind, grade in reversed(candidates.context.members)
        if kind == "gasoline"
    ]
    day = date(1970, 1, 1) + timedelta(int(candidates.moments.times.day[rows].min() // DAY))
    column = slot.label if slot else None
    return UnreadableError(
        "which-grade", choices=choices, column=column, value=name or "gasoline", day=day
    )


def _replaced(own: Coded, rows: Mask, other: Coded) -> Coded:
    codes = np.where(rows, other.codes + len(own.labels), own.codes)
    return Coded(codes, own.labels + other.labels).map(str)


def _reject_products(candidates: CandidateRows, rows: Mask, tank: Slot | None) -> None:
    """Reject the rows without a tank whose product is not known."""
    if slot := candidates.layout.slots.get("product"):
        is_named = candidates.words["product"].where(
            lambda name: name and name not in candidates.context.product_names
        )
        has_no_tank = candidates.block.words(tank).equals("") if tank else rows
        candidates.reject(rows & has_no_tank & is_named, "unknown-product", slot)
        candidates.reject(rows & (tank is None), "empty", slot)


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
