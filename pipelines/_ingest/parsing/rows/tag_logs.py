"""Long layouts: one row per tag and time. Each tag that matters gets a layout of its own."""

from dataclasses import replace

from pipelines._ingest.parsing.arrays import Coded, Mask
from pipelines._ingest.parsing.doubts import listed
from pipelines._ingest.parsing.layout.layouts import (
    Layout,
    field_in,
    tag_target,
    which_equipment,
    which_tags,
    with_unit,
)
from pipelines._ingest.parsing.rows.blocks import Block, TableState

_MOST_TAGS = 5000
_MOST_TEXTS = 50


def tags_of(block: Block, layout: Layout) -> Coded:
    """Return each row's tag; for an alarm, its number or its text."""
    tags = block.words(layout.slots["tag"])
    wanted = {tag.strip().casefold() for tag in block.context.format.tags}
    if "note" in layout.slots and not wanted.intersection(map(str.casefold, tags.labels)):
        notes = block.words(layout.slots["note"])
        if wanted.intersection(map(str.casefold, notes.labels)):
            return notes
    return tags


def tag_layouts(block: Block, layout: Layout, rows: Mask) -> list[Layout]:
    reading = block.reading
    tags = tags_of(block, layout)
    present = tags.present(rows)
    for tag in present:
        if tag not in reading.tags and not tag.startswith("$RT_") and tag:
            if len(reading.tags) > _MOST_TAGS:
                raise which_tags(list(reading.tags), block.context)
            reading.tags[tag] = layout_for(tag, layout, reading)
            if (note := layout.slots.get("note")) and len(reading.tag_texts) < _MOST_TEXTS:
                texts = block.words(note).present(rows & tags.equals(tag))
                reading.tag_texts[tag] = texts[0]
    return [found for tag in present if (found := reading.tags.get(tag))]


def check_tags(reading: TableState) -> None:
    """Ask about the tags if none was understood, or if two seem to measure the same."""
    measured = [
        (*sorted(layout.slots), *layout.constants.values())
        for layout in reading.tags.values()
        if layout
    ]
    is_clear = reading.context.format.tags or len(set(measured)) == len(measured)
    if reading.tags and not (measured and is_clear):
        raise which_tags(sorted(reading.tags), reading.context, reading.tag_texts)


def layout_for(tag: str, layout: Layout, reading: TableState) -> Layout | None:
    context = reading.context
    found = tag_target(tag, context) if context.format.tags else field_in(tag, context)
    if not found:
        return None
    known, slot, constants = found
    slots, constants = dict(layout.slots), {**layout.constants, **constants}
    if value := slots.get("value") or slots.get("state"):
        slot = replace(slot, position=value.position)
        if known.kind == "number" and "value" in slots and not slot.unit:
            bracketed = value.header.replace("(", "[").partition("[")[2]
            slot = replace(slot, unit=context.vocabulary.unit(known, bracketed))
        slots[known.name] = with_unit(known, slot, context) if known.kind == "number" else slot
    role = context.vocabulary.equipment
    if role and role not in slots and role not in constants:
        raise which_equipment(context, listed(reading.header.headers))
    return Layout(slots, constants, tags=frozenset({tag}))
