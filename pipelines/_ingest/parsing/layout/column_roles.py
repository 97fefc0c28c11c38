"""Tells by its header and its first cells what a column is that no field reads."""

import re
from typing import Literal

from pipelines._ingest.parsing.doubts import UnreadableError, listed
from pipelines._ingest.parsing.layout.columns import Slot, digits, position_of
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import LOOSE, matches_of, unit_in
from pipelines._ingest.parsing.layout.header_row import TableHeader
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import is_time
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES, SOURCES
from pipelines._ingest.sources.row_words import has_word, is_only, other_words
from pipelines._ingest.sources.vocabulary import phrase_of, vocabulary

Role = Literal[
    "party", "harmless", "compartment", "version", "remark", "description",
    "cancelled", "status", "site", "message", "type", "rival", "date", "other",
    "mass_flow", "area", "span",
]  # fmt: skip
NAMES: tuple[Role, ...] = (
    "party",
    "harmless",
    "compartment",
    "version",
    "mass_flow",
    "area",
    "span",
)
"""Their cells are names and numbers, which say nothing of whether a row counts."""
HARMLESS: tuple[Role, ...] = (*NAMES, "remark")
# The first list that has a word of the header decides: a "customer status" is about the customer.
_ROLES: tuple[tuple[str, Role], ...] = (
    ("cancelled", "cancelled"),
    ("reversal", "cancelled"),
    ("parties", "party"),
    ("harmless", "harmless"),
    ("remarks", "remark"),
    ("statuses", "status"),
    ("compartments", "compartment"),
    ("versions", "version"),
    ("movement_types", "type"),
    ("references", "harmless"),
    ("types", "type"),
    ("messages", "message"),
    ("descriptions", "description"),
)
# Beside an amount, these head the same amount at another stage, or what it is made from.
_NOT_RIVALS = (
    "parties", "harmless", "gross", "tare", "preset", "counters", "contents", "inlets",
    "other_substances",
)  # fmt: skip
_FEWEST_TO_DIFFER = 20
_READINGS = ("nmvoc_mg_m3", "voc_mg_m3", "ppm")


def column_roles(header: TableHeader, context: ReadingContext) -> dict[Slot, Role]:
    """Give a role to each column that is not read, or whose words may rule out a row."""
    fields = context.vocabulary.fields
    read = {at: name for name, slot in header.slots for at in (slot.position, *slot.parts)}
    read |= {slot.units.position: name for name, slot in header.slots if slot.units}
    is_sampled = not SOURCES[context.source].feeds_kilograms
    roles: dict[Slot, Role] = {}
    # A weather service's own layout is known in full.
    for at, text in enumerate([] if header.service else header.headers):
        name, slot = read.get(at), Slot(at, text)
        if name is None or name in ("status", "note"):
            role = "span" if _bounds_a_run(slot, header, context) else _role(slot, header, context)
            is_of_tag = header.layouts[0].is_long and not (is_sampled and role == "status")
            roles[slot] = "harmless" if is_of_tag else role
        elif fields[name].kind == "flag" and context.source in ("stacks", "leaks"):
            roles[slot] = "status"
        elif name == "direction" or fields[name].kind in ("text", "product"):
            roles[slot] = "harmless"
    # Samples come by the million, and have neither totals nor documents to look for.
    return {s: role for s, role in roles.items() if not (is_sampled and role in (*NAMES, "date"))}


def _role(slot: Slot, header: TableHeader, context: ReadingContext) -> Role:
    text, cells, words = slot.header, header.first_cells[slot.position], context.vocabulary
    if context.source in MOVEMENT_SOURCES and is_only(text, "sites"):
        return "site"
    if context.source in ("vru", "valve_events") and is_only(text, "messages"):
        return "message"
    role: Role = next((role for name, role in _ROLES if has_word(text, name)), "other")
    if context.source == "leaks" and is_only(text, "areas"):
        return "area"
    if reading := reading_of(header):
        is_before = dict(header.slots)[reading].position == slot.position + 1
        if is_before and cells and set(cells) <= set("<≤>≥="):
            return "harmless"
        if _is_mass_flow(text, context):
            return "mass_flow"
    are_numbers = 2 * sum(map(is_number, cells)) >= len(cells)
    if are_numbers and role != "cancelled" and (name := rival_of(text, header, context)):
        own = header.first_cells[dict(header.slots)[name].position]
        spelt = list if _corrected_by(text, header, context) else digits
        is_chosen = is_named(name, context) and not is_factor(text, context)
        is_chosen &= not unread_kind(text, context)
        is_chosen &= text in (context.format.headings or [text])
        return "harmless" if is_chosen or (cells and spelt(cells) == spelt(own)) else "rival"
    # "Von" heads a person's name, or a start.
    if role != "other" and not (_is_start_or_end(text) and any(map(is_time, cells))):
        return role
    is_dated = any(match.field.kind == "time" for match in matches_of(text, words))
    if any(map(is_time, cells)) or (is_dated and not cells):
        vetoes = words.fields["date"].vetoes | words.fields["time"].vetoes
        is_settled = is_named("date", context) or is_named("time", context)
        return "harmless" if is_settled or vetoes.intersection(phrase_of(text)) else "date"
    return "harmless" if cells and are_numbers and _is_measurement(text, cells) else role


def _is_start_or_end(text: str) -> bool:
    found = matches_of(text, vocabulary("vru"))
    return any(m.field.name.startswith(("start", "end")) and m.rank[0] > LOOSE for m in found)


def _bounds_a_run(slot: Slot, header: TableHeader, context: ReadingContext) -> bool:
    """Whether a stack log's column may say from or until when a row holds."""
    if context.source != "stacks" or dict(header.slots).keys() & {"run", "operating_hours"}:
        return False
    vetoes = context.vocabulary.fields["date"].vetoes
    if vetoes.intersection(phrase_of(slot.header)) or has_word(slot.header, "extremes", "remarks"):
        return False
    cells = set(header.first_cells[slot.position]) - {"0", "1"}
    pattern = r"\d" if _is_start_or_end(slot.header) else r"([\d./-]+[ T])?\d\d?[:h]\d\d"
    return any(re.match(pattern, cell) for cell in cells)


def reading_of(header: TableHeader) -> str | None:
    """Name the field of a stack's or a leak's concentration."""
    return next((name for name in _READINGS if name in dict(header.slots)), None)


def _is_mass_flow(text: str, context: ReadingContext) -> bool:
    """Whether the heading is that of a mass flow, and names no other substance than VOC."""
    words = context.vocabulary
    if context.source != "stacks":
        return False
    unit, _, rest = unit_in(text, words.fields["mass_flow"], words)
    named = " ".join(word for word in rest if word not in words.fillers)
    return bool(unit) and not other_words(named, "mass_flows", "voc", "carbon", "periods")


def _is_measurement(header: str, cells: list[str]) -> bool:
    """Tell measured numbers from codes: by a unit, by decimals, or by differing in most rows."""
    has_decimals = any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)
    differs = len(cells) >= _FEWEST_TO_DIFFER and 2 * len(set(cells)) > len(cells)
    return has_decimals or differs or bool(re.search(r"[\[(][^\d-][^\])]*[\])]|[%°]", header))


def rival_of(text: str, header: TableHeader, context: ReadingContext) -> str | None:
    """Name the field that is read in the dimension of this heading, or whose time it limits."""
    words, slots = context.vocabulary, dict(header.slots)
    if context.source == "leaks" and unread_kind(text, context):
        return reading_of(header)
    # Beside a laboratory's runs, a bare duration is that of the sampling.
    is_sampling = "run" in slots and not has_word(text, "operation")
    if "flow_m3_h" in slots and "/" not in text and not is_sampling:
        runs = matches_of(text, vocabulary("vru"))
        hours = unit_in(text, vocabulary("vru").fields["hours"], vocabulary("vru"))[0]
        is_share = "%" in text and has_word(text, "operation")
        if hours or is_share or any(match.field.quantity == "duration" for match in runs):
            return "flow_m3_h"
    reads_extreme = any(has_word(slot.header, "extremes") for slot in slots.values())
    extremes = ["extremes"] if context.source == "stacks" and not reads_extreme else []
    if has_word(text, *_NOT_RIVALS, *extremes) or re.search(r"(?<!\d)15(?!\d)", text):
        return None
    if name := _corrected_by(text, header, context):
        return name
    for name in (name for shape in words.shapes for name in shape if name in slots):
        known, own = words.fields[name], slots[name].unit
        if not own or own.quantity == "temperature" or known.vetoes.intersection(phrase_of(text)):
            continue
        if own.quantity == "mass" and has_word(slots[name].header, "net"):
            continue
        unit, strange, _ = unit_in(text, known, words)
        is_alike = not strange and any(match.field is known for match in matches_of(text, words))
        if unit.quantity == own.quantity if unit else is_alike:
            return name
    return None


def _corrected_by(text: str, header: TableHeader, context: ReadingContext) -> str | None:
    """Name the field whose value this heading corrects, without naming a unit."""
    if context.source == "loading":
        return "volume_m3" if is_only(text, "returns") else None
    is_corrected = has_word(text, "corrections") and not re.search(r"[\[(%]", text)
    return reading_of(header) if is_corrected or is_factor(text, context) else None


def is_factor(text: str, context: ReadingContext) -> bool:
    """Whether the heading is that of a plain number by which a concentration may be multiplied."""
    words = context.vocabulary
    known = words.fields.get("factor")
    return bool(known and has_word(text, "factors") and not unit_in(text, known, words)[1])


def unread_kind(text: str, context: ReadingContext) -> str | None:
    """Name what a heading says that bears on the total, but that only the settings can state."""
    if context.source != "leaks":
        return "load-kind" if context.source == "loading" and has_word(text, "load_kinds") else None
    if is_only(text, "counts", "components"):
        return "leak-count"
    if has_word(text, "voc") and ("%" in text or has_word(text, "shares")):
        return "leak-share"
    found = matches_of(re.sub(r"[\[(].*", "", text), vocabulary("stacks"))
    return "leak-hours" if any(match.field.name == "operating_hours" for match in found) else None


def is_named(field: str, context: ReadingContext) -> bool:
    """Whether ``[[formats]]`` says which column holds the field."""
    stated = (*context.format.columns, *(["volume"] if context.format.add_columns else []))
    return context.vocabulary.fields[field] in map(context.vocabulary.named, stated)


def named_column(name: str, header: TableHeader) -> Slot:
    """Find the column that a row rule of ``[[formats]]`` names, by header or as "#3"."""
    is_position = name.startswith("#") and name[1:].isdecimal()
    position = position_of(int(name[1:]) if is_position else name, header.headers)
    if position is None:
        raise UnreadableError("no-such-column", value=name, columns=listed(header.headers))
    return Slot(position, header.headers[position])
