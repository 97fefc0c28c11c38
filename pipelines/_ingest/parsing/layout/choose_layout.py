"""From a table's columns to its layouts, or to the question of which column is which."""

from dataclasses import replace
from itertools import chain

from pipelines._ingest.parsing.doubts import UnreadableError
from pipelines._ingest.parsing.layout.amount_columns import (
    check_amount,
    choose_amount,
    refuse_outages,
)
from pipelines._ingest.parsing.layout.columns import Columns, Slot
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.file_name_hints import (
    names_no_tank,
    with_direction,
    with_equipment,
)
from pipelines._ingest.parsing.layout.layouts import Layout, refuse_only_ullages, with_unit
from pipelines._ingest.parsing.layout.wide_tables import (
    per_equipment,
    retests,
    splits,
    tagged,
    trends,
)
from pipelines._ingest.sources.vocabulary import key_of


class NoHeaderError(UnreadableError):
    """The row is not the header, or lacks a column that is needed."""

    def __init__(self, columns: Columns, lacking: list[str]) -> None:
        fields = columns.context.vocabulary.fields
        # The tank and the direction have questions of their own, which come afterwards.
        first = min(
            lacking, key=lambda name: name == "direction" or fields[name].kind == "equipment"
        )
        choices = columns.choices(first, columns.fitting(first))
        super().__init__(
            "no-columns", choices=choices, fields=", ".join(lacking), columns=columns.listed()
        )
        self.recognised = len(columns.slots)


def layouts_of(columns: Columns, sheet: str | None) -> list[Layout]:
    if names_no_tank(columns, sheet):
        columns.context = replace(columns.context, by_product=True)
    context, slots = columns.context, columns.slots
    words = context.vocabulary
    constants = dict(context.format.constants)
    choose_amount(columns)
    if "note" in slots and (context.format.tags or ("state" in slots and _is_alarm(slots["note"]))):
        slots.setdefault("tag", slots["note"])
    if "tag" in slots and not _is_long(columns):
        del slots["tag"]
    found = (
        trends(columns) or tagged(columns) or per_equipment(columns, constants) or splits(columns)
    )
    layouts = [replace(one, constants={**constants, **one.constants}) for one in found]
    layouts = [one for layout in layouts for one in retests(_shaped(layout, columns), columns)]
    refuse_outages(layouts, context)
    check_amount(columns)
    if words.equipment:
        layouts = [with_equipment(layout, columns, sheet) for layout in layouts]
    if "direction" in words.fields:
        layouts = [with_direction(layout, context, sheet) for layout in layouts]
    return [replace(layout, slots=_with_units(layout, context)) for layout in layouts]


def _is_alarm(slot: Slot) -> bool:
    return key_of(slot.header).startswith(("msg", "melde", "meldungsn", "messagen"))


def _is_long(columns: Columns) -> bool:
    slots, shapes = columns.slots, columns.context.vocabulary.shapes
    is_chosen = bool(columns.context.format.tags) or slots["tag"].is_stated
    if shapes == [[]]:
        return is_chosen or "value" in slots or _is_alarm(slots["tag"])
    has_shape = any(set(shape) <= set(slots) for shape in shapes)
    return ("value" in slots and not has_shape) or (
        is_chosen and bool({"value", "state"} & set(slots))
    )


def _shaped(layout: Layout, columns: Columns) -> Layout:
    words, slots = columns.context.vocabulary, dict(layout.slots)
    whole = [shape for shape in words.shapes if set(shape) <= set(slots)]
    stated = [shape for shape in whole if all(slots[name].is_stated for name in shape)]
    shape = [] if layout.is_long else next(iter(stated + whole), None)
    if shape is None or ("time" not in slots and "start" not in shape):
        refuse_only_ullages(columns)
        raise NoHeaderError(columns, _lacking(columns, shape))
    if "start" in words.fields and shape:
        # A VRU's shapes exclude one another; only hours can say more than start and end do.
        kept = {*shape, *(("hours", "run_hours") if "start" in shape else ())}
        for name in set(chain(*words.shapes)) - kept:
            slots.pop(name, None)
    if not layout.is_long:
        slots.pop("value", None)
    for name in sorted(slots.keys() & columns.rivals.keys()):
        if words.fields[name].kind != "text":
            columns.only(name, may_add=name == "volume_m3")
    return replace(layout, slots=slots)


def _lacking(columns: Columns, shape: list[str] | None) -> list[str]:
    """List the missing fields, in the order of the canonical columns."""
    context, slots = columns.context, columns.slots
    words = context.vocabulary
    if shape is None:
        fitting = (one for one in words.shapes if "start" not in one or "time" not in slots)
        shape = next(fitting, words.shapes[0])
    names = [] if "start" in shape else ["time"]
    if len(context.equipment_ids) > 1:
        names.append(words.equipment)
    if "direction" in words.fields and len(columns.free()) > 1:
        names.append("direction")
    given = {*slots, *context.format.constants}
    return [name for name in names + shape if name not in given]


def _with_units(layout: Layout, context: ReadingContext) -> dict[str, Slot]:
    fields = context.vocabulary.fields
    return {
        name: with_unit(fields[name], slot, context) if fields[name].kind == "number" else slot
        for name, slot in layout.slots.items()
    }
