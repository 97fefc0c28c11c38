"""Gives each field its column: by ``[[formats]]``, else by the header, else by the values."""

import re
from dataclasses import replace
from itertools import product

from pipelines._ingest.parsing.doubts import UnreadableError
from pipelines._ingest.parsing.layout.columns import Columns, Slot, position_of
from pipelines._ingest.parsing.layout.header_matching import LOOSE, Match, matches_of, unit_in
from pipelines._ingest.parsing.values.name_matching import meaning_of
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import is_time
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import Field, Unit, common, key_of, phrase_of


def assign_fields(columns: Columns) -> Columns:
    _by_settings(columns)
    _by_calendar_parts(columns)
    _by_values(columns)
    _by_headers(columns)
    _fix_lookalikes(columns)
    _by_units(columns)
    if not any(columns.headers):
        _by_look(columns)
    return columns


def _is_open(columns: Columns, name: str) -> bool:
    return name not in columns.slots and name not in columns.absent


def _by_settings(columns: Columns) -> None:
    words = columns.context.vocabulary
    for name, wanted in columns.context.format.columns.items():
        if not (known := words.named(name)):
            continue
        if not wanted:
            columns.absent |= {f.name for f in words.fields.values() if name == f.short_name}
            columns.absent.add(known.name)
            continue
        known, slot = _stated(columns, name, known, wanted)
        columns.slots[known.name] = slot
    if (terms := columns.context.format.add_columns) and (known := words.fields.get("volume_m3")):
        first, *rest = dict.fromkeys(_stated(columns, "volume", known, one)[1] for one in terms)
        parts = tuple(slot.position for slot in rest)
        columns.slots[known.name] = replace(first, parts=parts, added=tuple(rest))


def _stated(columns: Columns, name: str, known: Field, wanted: str | int) -> tuple[Field, Slot]:
    position = position_of(wanted, columns.headers)
    if position is None:
        raise UnreadableError("no-such-column", value=str(wanted), columns=columns.listed())
    header = columns.headers[position]
    unit, strange = None, ""
    if known.kind == "number":
        known, unit, strange = _number_field(columns, name, known, header)
    return known, Slot(position, header, unit, strange, is_stated=True)


def _number_field(
    columns: Columns, name: str, known: Field, header: str
) -> tuple[Field, Unit | None, str]:
    """Choose the field and unit of a number column that ``[[formats]]`` names.

    The header's unit counts; failing that, the one in the name that the user chose.
    """
    words = columns.context.vocabulary
    alike = [f for f in words.fields.values() if f.short_name == known.short_name]
    for candidate in (known, *alike):
        if unit := unit_in(header, candidate, words)[0]:
            return candidate, unit, ""
    strange = unit_in(header, known, words)[1]
    return known, None if strange else unit_in(name, known, words)[0], strange


def _by_calendar_parts(columns: Columns) -> None:
    keys = list(map(key_of, columns.headers))
    found = [
        next((at for at in columns.free() if keys[at] in n), None) for n in common().date_parts
    ]
    parts = tuple(at for at in found if at is not None)
    has_dates = any(is_time(cell) for row in columns.body for cell in row)
    if None not in found[:2] and not has_dates and _is_open(columns, "date"):
        header = "-".join(columns.headers[at] for at in parts)
        columns.slots["date"] = Slot(parts[0], header, parts=parts)


def _by_values(columns: Columns) -> None:
    for known in columns.context.vocabulary.fields.values():
        if not (known.by_values and _is_open(columns, known.name)):
            continue
        for position in columns.free():
            cells = columns.cells(position)
            telling = [cell for cell in cells if len(cell) > 1 and not is_number(cell)]
            meant = sum(bool(meaning_of(c, known, columns.context.aliases)) for c in telling)
            surest = matches_of(columns.headers[position], columns.context.vocabulary)[:1]
            is_other = any(m.field.kind in ("equipment", "role") for m in surest)
            if meant * 2 > len(cells) and not is_other:
                _claim(columns, known.name, Slot(position, columns.headers[position]))
        named = [
            slot
            for slot in (columns.slots.get(known.name), *columns.rivals.get(known.name, []))
            if slot and any(m.field is known for m in _matches(columns, slot.position))
        ]
        if len(named) == 1:
            columns.slots[known.name], columns.rivals[known.name] = named[0], []


def _claim(columns: Columns, name: str, slot: Slot) -> None:
    if columns.slots.setdefault(name, slot) is not slot:
        columns.rivals.setdefault(name, []).append(slot)


def _matches(columns: Columns, position: int) -> list[Match]:
    found = matches_of(columns.headers[position], columns.context.vocabulary)
    return [match for match in found if _suits(columns, match, position)]


def _suits(columns: Columns, match: Match, position: int) -> bool:
    """Whether the column's cells fit the field that its header names.

    The German "Tag" may be a day or a weekday, the English one a sensor's name.
    """
    header, cells = columns.headers[position], columns.cells(position)
    if not cells:
        return True
    if match.words == ("tag",) or (match.field.name == "tag" and not match.words):
        is_day = any(map(is_time, cells))
        return is_day if match.field.kind == "time" else not is_day
    if match.field.name == "value" and "tag" not in columns.named_fields | columns.slots.keys():
        return not any(other.unit for other in matches_of(header, columns.context.vocabulary))
    if match.field.kind in ("time", "number") and match.rank[0] == LOOSE:
        return any(sign.isdigit() for cell in cells for sign in cell)
    if match.field.name == "openings":
        return 2 * sum(cell.isdecimal() for cell in cells) > len(cells)
    if match.field.name == "value_unit" and columns.context.source == "leaks":
        # Beside a heading that says ppm, a "unit" may be a part of the plant.
        is_said = any("ppm" in other.casefold() for other in columns.headers)
        return not is_said or any(re.search(r"(?i)pp[mb]|[%/]|\b(lel|lie|ueg)\b", c) for c in cells)
    if match.field.name == "unit" and "value_unit" not in columns.slots:
        return not all(key_of(cell) in ("h", "min", "s", "std") for cell in cells)
    return True


def _by_headers(columns: Columns) -> None:
    found = [
        (match, position) for position in columns.free() for match in _matches(columns, position)
    ]
    chosen: dict[str, Match] = {}
    free = set(columns.free())
    for match, position in sorted(found, key=lambda pair: pair[0].rank, reverse=True):
        name, first = match.field.name, chosen.get(match.field.name)
        is_rival = first is not None and first.rank == match.rank
        if position not in free or not (_is_open(columns, name) or is_rival):
            continue
        free.remove(position)
        # The same quantity in a second unit is no rival.
        if not (first and first.words == match.words and first.unit != match.unit):
            chosen.setdefault(name, match)
            slot = Slot(position, columns.headers[position], match.unit, match.strange_unit)
            _claim(columns, name, slot)


def _by_units(columns: Columns) -> None:
    """Take a column whose cells are units of an amount or a reading, whatever its heading."""
    words = columns.context.vocabulary
    needed = {name for shape in words.shapes for name in shape} & columns.slots.keys()
    own = {}
    for name, slot in columns.slots.items():
        at = slot.position + 1
        cells = [] if slot.unit or at == len(columns.headers) else columns.cells(at)
        if any(words.unit(words.fields[name], cell) for cell in cells):
            own[name] = replace(slot, units=Slot(at, columns.headers[at]))
    if len(own) > 1:
        columns.slots |= own
        columns.slots.pop("value_unit", None)
        columns.rivals.pop("value_unit", None)
        return
    for at, name in product(columns.free(), sorted(needed)):
        slot, cells = Slot(at, columns.headers[at]), columns.cells(at)
        units = [cell for cell in cells if words.unit(words.fields[name], cell)]
        # Beside a heading's own unit, a single letter may be any code.
        is_code = columns.slots[name].unit and all(len(u) == 1 and u.isalpha() for u in units)
        is_headed = has_word(slot.header, "units")
        is_clear = is_headed or (len(units) == len(cells) and not is_code)
        if units and is_clear and _is_open(columns, "value_unit"):
            columns.slots["value_unit"] = slot


def _fix_lookalikes(columns: Columns) -> None:
    slots = columns.slots
    volume = slots.get("volume_m3")
    # Beside "Volume out m3", "Volume in m3" is not just a volume in m3.
    if volume and "volume_out" in slots and "in" in phrase_of(volume.header):
        slots.setdefault("volume_in", slots.pop("volume_m3"))
    for name in ("start", "end"):
        if name not in slots and f"{name}_date" in slots:
            slots[name] = slots.pop(f"{name}_date")
    for name, slot in list(slots.items()):
        if not slot.is_stated and (meant := _field_of_stated_unit(columns, name, slot)):
            slots[meant] = slots.pop(name)
    is_span = all("start" in shape for shape in columns.context.vocabulary.shapes)
    if is_span and "date" in slots and "end" in slots and "start" not in slots:
        slots["start"] = slots.pop("date")
    if "date" in slots and "time" not in slots and "start" not in slots:
        slots["time"] = slots.pop("date")
        columns.rivals["time"] = columns.rivals.pop("date", [])
    if "start" in slots and "end" not in slots and "time" not in slots:
        slots["time"] = slots.pop("start")


def _field_of_stated_unit(columns: Columns, name: str, slot: Slot) -> str | None:
    """Find the field that a unit stated in ``[[formats]]`` implies.

    A fill in m3 is another field than a fill in per cent; a bare "Value" may be any.
    """
    words = columns.context.vocabulary
    is_bare = name == "value" and "tag" not in columns.slots
    for known in words.fields.values():
        is_kin = is_bare or known.short_name == words.fields[name].short_name
        if known.kind != "number" or known.stands_for or not is_kin or known.name in columns.slots:
            continue
        keys = {key_of(key) for key in (known.name, known.short_name, slot.header)}
        units = [u for key, u in columns.context.format.units.items() if key_of(key) in keys]
        if any(words.unit(known, unit) for unit in units):
            return known.name
    return None


def _by_look(columns: Columns) -> None:
    """Assign the columns of a table without headers by their values.

    Without headers, only a historian's tag, time and value can be told apart.
    """
    tags = {tag.casefold() for tag in columns.context.format.tags}
    for position in columns.free():
        cells, slot = columns.cells(position), Slot(position, "")
        if sum(map(is_time, cells)) * 2 > len(cells):
            if _is_open(columns, "time") or not columns.slots["time"].is_stated:
                _claim(columns, "time", slot)
        elif _is_open(columns, "tag") and tags.intersection(map(str.casefold, cells)):
            columns.slots["tag"] = slot
    if "tag" in columns.slots and _is_open(columns, "value") and len(columns.free()) == 1:
        columns.slots["value"] = replace(columns.slots["tag"], position=columns.free()[0])
