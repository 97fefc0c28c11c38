"""Rows that give several records: in and out, one per tank, or one per curve."""

import re
from collections.abc import Mapping
from dataclasses import replace

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError
from pipelines._ingest.parsing.layout.columns import Columns, Slot
from pipelines._ingest.parsing.layout.header_matching import matches_of, unit_in
from pipelines._ingest.parsing.layout.layouts import Layout, field_in, tag_target, which_tags
from pipelines._ingest.parsing.values.name_matching import meaning_of
from pipelines._ingest.parsing.values.time_patterns import is_time, time_kind
from pipelines._ingest.sources.vocabulary import Field, key_of, phrase_of

_TIME_ENDINGS = (("time",), ("zeit",), ("temps",), ("timestamp",))


def trends(columns: Columns) -> list[Layout]:
    """Build a layout for each pair of a time column and a value column."""
    headers, context = columns.headers, columns.context
    stamps = _time_columns(columns)
    is_trend = len(stamps) > 1 or (stamps and key_of(headers[1]).endswith("valuey"))
    if not is_trend or len(stamps) != len(list(filter(None, headers))) / 2:
        return []
    stated = {slot.position: name for name, slot in columns.slots.items() if slot.is_stated}
    layouts, curves = [], []
    for at in stamps:
        header = headers[at + 1]
        curves.append(curve := _curve_name(headers[at], header, columns))
        found = tag_target(curve, context) or tag_target(header, context)
        if at + 1 in stated:
            found = context.vocabulary.fields[stated[at + 1]], columns.slots[stated[at + 1]], {}
        if found := found or (None if context.format.tags else field_in(curve, context)):
            known, slot, constants = found
            slots = {"time": Slot(at, headers[at]), known.name: replace(slot, position=at + 1)}
            layouts.append(Layout(slots, constants, present_by=known.name))
    if not layouts or len({(one.present_by, *one.constants.values()) for one in layouts}) < len(
        layouts
    ):
        raise which_tags(curves, context)
    columns.rivals.clear()
    return layouts


def _time_columns(columns: Columns) -> list[int]:
    """Find the time columns that are each followed by a column of values."""
    headers, words = columns.headers, columns.context.vocabulary
    found: list[int] = []
    for at, header in enumerate(headers[:-1]):
        names = {m.field.name for m in matches_of(re.sub(r"[\W_]*\d+\W*$", "", header), words)[:1]}
        is_time_column = phrase_of(header)[-1:] in _TIME_ENDINGS or (
            names & {"time", "date"} and any(map(is_time, columns.cells(at)))
        )
        has_values = headers[at + 1] and not any(map(is_time, columns.cells(at + 1)))
        is_clock = any(time_kind(cell) == "clock" for cell in columns.cells(at))
        if is_time_column and not is_clock and has_values and at - 1 not in found:
            found.append(at)
    # A booking date beside a delivery date is no trend.
    equipment, slot = columns.context.equipment, columns.slots.get(words.equipment)
    is_row_wise = equipment and slot and not equipment.named_in(slot.header)
    return [] if is_row_wise else found


def _curve_name(time_header: str, value_header: str, columns: Columns) -> str:
    """Name a curve by its value column or, where that only says "Value", by its time column."""
    fields = columns.context.vocabulary.fields
    bare, bracket, unit = value_header.partition("[")
    if phrase_of(bare.rstrip("0123456789._ ")) in fields["value"].words:
        name = " ".join(
            word for word in time_header.split() if phrase_of(word) not in fields["time"].words
        )
        if name:
            return f"{name} {bracket}{unit}".strip()
    return (
        re.sub(r"(ValueY| (Value|Wert|Valeur|Valore))$", "", value_header).strip() or value_header
    )


def tagged(columns: Columns) -> list[Layout]:
    """Build layouts from columns that are headed by the tags of ``[[formats]]``."""
    context, fields = columns.context, columns.context.vocabulary.fields
    shared = {name: slot for name, slot in columns.slots.items() if fields[name].kind == "time"}
    groups: dict[tuple[tuple[str, str], ...], dict[str, Slot]] = {}
    for at, header in enumerate(columns.headers if "tag" not in columns.slots else []):
        tag = header.partition(" [")[0]
        if found := tag_target(header, context) or tag_target(tag, context):
            known, slot, constants = found
            unit = unit_in(header[len(tag) :], known, context.vocabulary)[0] or slot.unit
            group = groups.setdefault(tuple(constants.items()), {})
            group[known.name] = replace(slot, position=at, unit=unit)
            columns.rivals.pop(known.name, None)
    return [
        Layout(shared | slots, dict(constants), next(iter(slots)) if len(groups) > 1 else "")
        for constants, slots in groups.items()
    ]


def _column_of(at: int, columns: Columns) -> tuple[Field, Slot, dict[str, str]] | None:
    """Find the field and equipment that a column's header names.

    Under nothing but "VRU 1", ones and zeros are states rather than hours.
    """
    context, header = columns.context, columns.headers[at]
    found, state = field_in(header, context), context.vocabulary.fields.get("state")
    named = context.equipment.named_in(header, bare=True) if context.equipment else None
    if found and state and named and not named[1]:
        meanings = [meaning_of(cell, state, context.aliases) for cell in columns.cells(at)]
        if meanings.count(None) * 10 < len(meanings) and "on" in meanings:
            return state, found[1], found[2]
    return found


def per_equipment(columns: Columns, constants: Mapping[str, str]) -> list[Layout]:
    """Build a layout for each column that names a tank or VRU."""
    context = columns.context
    role = context.vocabulary.equipment
    stated = any(slot.is_stated for name, slot in columns.slots.items() if name != "time")
    if not context.equipment or role in constants or stated:
        return []
    found = {at: _column_of(at, columns) for at, header in enumerate(columns.headers) if header}
    wide = {at: one for at, one in found.items() if one and role in one[2]}
    shared = {name: slot for name, slot in columns.slots.items() if slot.position not in wide}
    if role in shared and not context.equipment.named_in(shared[role].header):
        return []
    fields = context.vocabulary.fields
    shared = {n: s for n, s in shared.items() if fields[n].kind not in ("number", "equipment")}
    shared.pop("state", None)
    layouts: dict[tuple[str, ...], Layout] = {}
    order = [*(name for shape in context.vocabulary.shapes for name in shape), *fields]
    ranks = {at: (order.index(f.name), _measure_rank(slot, f)) for at, (f, slot, _) in wide.items()}
    for at, (known, slot, sets) in sorted(wide.items(), key=lambda entry: ranks[entry[0]]):
        layout = Layout({**shared, known.name: replace(slot, position=at)}, sets, known.name)
        first = layouts.setdefault(tuple(sets.values()), layout)
        if first is layout:
            continue
        if known.name not in first.slots and first.slots.keys() & {"level", "flow_m3_h"}:
            slots = {**first.slots, known.name: layout.slots[known.name]}
            layouts[tuple(sets.values())] = replace(first, slots=slots)
        elif first.present_by == known.name:
            rival = first.slots[known.name]
            if _measure_rank(rival, known) >= _measure_rank(slot, known):
                raise columns.which_of(known.name, [rival, layout.slots[known.name]])
    if layouts:
        columns.rivals = {name: columns.rivals.get(name, []) for name in shared}
    return list(layouts.values())


def _measure_rank(slot: Slot, known: Field) -> int:
    """Rank a gauge's columns: its volume goes before its height, and that before a share."""
    order, quantity = list(known.measures), slot.unit.quantity if slot.unit else ""
    return order.index(quantity) if quantity in order else len(order)


def retests(layout: Layout, columns: Columns) -> list[Layout]:
    """Add a layout for the reading that a leak's row holds from after its repair."""
    slots = dict(layout.slots)
    if not (retest := slots.pop("retest", None)):
        return [layout]
    if not (day := slots.get("retest_date") or slots.get("repair_date")):
        own = slots.get("date", slots["time"]).header
        choices = [
            *columns.choices("retest_date", columns.fitting("retest_date")),
            Choice(Text("reading.same-day"), {"columns": {"date": own, "retest_date": own}}),
        ]
        raise UnreadableError("retest-day", choices=choices, column=retest.label)
    later = {name: slot for name, slot in slots.items() if name != "date"}
    second = Layout(later | {"time": day, "ppm": retest}, layout.constants, present_by="ppm")
    return [replace(layout, slots=slots), second]


def splits(columns: Columns) -> list[Layout]:
    """Build one layout, or one for each column that stands for a field, such as in and out."""
    fields, slots = columns.context.vocabulary.fields, columns.slots
    plain = {name: slot for name, slot in slots.items() if not fields[name].stands_for}
    layouts = [Layout(plain)]
    for base in dict.fromkeys(fields[name].stands_for for name in slots if name not in plain):
        names = [name for name in slots if fields[name].stands_for == base]
        is_pair = len(names) > 1 and fields[base].kind == "number" and "direction" not in slots
        if len(layouts) > 1 or (base in slots and not is_pair):
            continue
        columns.rivals.pop(base, None)
        if len(names) == 1 and "direction" in slots:
            return [Layout(plain | {base: columns.only(names[0])})]
        others = {name: slot for name, slot in plain.items() if name != "direction"}
        layouts = [
            Layout(
                others | {base: columns.only(name)},
                fields[name].sets,
                base,
                next((slots[other] for other in names if other != name), None),
            )
            for name in names
        ]
    return layouts
