"""Checks that the chosen columns measure what the source needs: net amounts, and runs."""

from dataclasses import replace

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, read_as
from pipelines._ingest.parsing.layout.columns import Columns, Slot, digits
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import rate_in, unit_in
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import phrase_of

_AMOUNT = "volume_m3"


def choose_amount(columns: Columns) -> None:
    """Take a net weight over a gross one, and a rate where the table has no amount.

    A gross weight includes the vehicle. A gross volume is only measured at another temperature,
    so there both remain possible.
    """
    known, slot = columns.context.vocabulary.fields.get(_AMOUNT), columns.slots.get(_AMOUNT)
    if not known or (slot and slot.is_stated) or columns.slots.keys() & {"volume_in", "volume_out"}:
        return
    free = [Slot(at, columns.headers[at]) for at in columns.free()]
    rates = [one for one in free if rate_in(one.header, known, columns.context.vocabulary)]
    if not slot and len(rates) == 1:
        columns.slots[_AMOUNT] = rates[0]
        return
    if slot:
        _weigh_other_volumes(columns, slot)
        slot = columns.slots[_AMOUNT]
    chosen = (slot, *columns.rivals.get(_AMOUNT, [])) if slot else ()
    has_tare = any(has_word(one.header, "tare") for one in free)
    is_weight = bool(slot and slot.unit and slot.unit.quantity == "mass")
    is_gross = (has_tare and is_weight) or any(has_word(one.header, "gross") for one in chosen)
    if slot and not is_gross:
        return
    places = [*columns.free(), *([slot.position] if slot else [])]
    nets = [s for s in _with_unit(columns, _AMOUNT, places) if has_word(s.header, "net")]
    if len(nets) == 1 and nets[0].unit and (not slot or nets[0].unit.quantity == "mass"):
        if not (slot and slot.unit and slot.unit.quantity != "mass"):
            columns.slots[_AMOUNT], columns.rivals[_AMOUNT] = nets[0], []
    elif slot and nets and not columns.rivals.get(_AMOUNT):
        columns.rivals[_AMOUNT] = [net for net in nets if net.position != slot.position]


def _weigh_other_volumes(columns: Columns, slot: Slot) -> None:
    """Take a measured amount over a preset one. Beside a plain one, it is a rival."""
    vetoes = columns.context.vocabulary.fields[_AMOUNT].vetoes
    rivals = columns.rivals.get(_AMOUNT, [])
    places = {rival.position for rival in rivals}
    others = [
        other
        for other in _with_unit(columns, _AMOUNT, columns.free())
        if other.position not in places
        and has_word(other.header, "actual", "trailers")
        and not (has_word(other.header, "counters", "tare", "gross") or "15" in other.header)
        and not vetoes.intersection(phrase_of(other.header))
        and (not slot.unit or (other.unit and other.unit.quantity == slot.unit.quantity))
        and digits(columns.cells(other.position)) not in ([], digits(columns.cells(slot.position)))
    ]
    if has_word(slot.header, "actual"):
        others = [other for other in others if has_word(other.header, "trailers")]
    found = [slot, *rivals, *others]
    first, *rest = [one for one in found if not _is_preset(one)] or found
    columns.slots[_AMOUNT], columns.rivals[_AMOUNT] = first, rest


def _is_preset(slot: Slot) -> bool:
    return has_word(slot.header, "preset") and not has_word(slot.header, "actual")


def _with_unit(columns: Columns, name: str, places: list[int]) -> list[Slot]:
    words = columns.context.vocabulary
    slots = (Slot(at, columns.headers[at]) for at in places)
    found = (replace(s, unit=unit_in(s.header, words.fields[name], words)[0]) for s in slots)
    return [slot for slot in found if slot.unit]


def check_amount(columns: Columns) -> None:
    """Ask about a gross weight, a preset amount, and about an incident that has several masses."""
    slot = columns.slots.get(_AMOUNT)
    if slot and not slot.is_stated:
        is_gross = slot.unit and slot.unit.quantity == "mass" and has_word(slot.header, "gross")
        if is_gross or _is_preset(slot):
            others = _with_unit(columns, _AMOUNT, columns.free())
            others = [one for one in others if not (is_gross and has_word(one.header, "tare"))]
            choices = columns.choices(_AMOUNT, [one.position for one in (*others, slot)])
            key = "gross-weight" if is_gross else "preset-amount"
            raise UnreadableError(key, choices=choices, column=slot.label)
    if "voc_kg" not in columns.context.vocabulary.fields or "voc_kg" in columns.absent:
        return
    slot = columns.slots.get("voc_kg")
    if slot and (slot.is_stated or has_word(slot.header, "voc")):
        return
    masses = [*filter(None, [slot]), *_with_unit(columns, "voc_kg", columns.free())]
    masses = [mass for mass in masses if not has_word(mass.header, "other_substances")]
    if len(masses) > 1:
        raise columns.which_of("voc_kg", masses)


def refuse_outages(layouts: list[Layout], context: ReadingContext) -> None:
    """Refuse a VRU log whose headers or name say that it lists outages, not runs."""
    if context.source != "vru" or context.format.read_as:
        return
    slots = [s for one in layouts for n, s in one.slots.items() if n in ("start", "end", "state")]
    names = [slot.header for slot in slots if not slot.is_stated]
    if "start" in layouts[0].slots and not has_word(
        name := context.format.files.rpartition("/")[2], "operation"
    ):
        names.append(name)
    if found := next((name for name in names if has_word(name, "outages")), None):
        choices = [read_as("nothing"), Choice(Text("reading.as-runs"), {"read_as": "entries"})]
        raise UnreadableError("outages", choices=choices, column=found)
