"""What the names of a sheet, a file and its folders tell that no column does."""

from dataclasses import replace
from pathlib import PurePosixPath

from pipelines._ingest.parsing.layout.columns import Columns
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.layouts import Layout, which_equipment
from pipelines._ingest.parsing.values.name_matching import Equipment, meaning_of
from pipelines._ingest.sources.vocabulary import phrase_of


def with_equipment(layout: Layout, columns: Columns, sheet: str | None) -> Layout:
    context = columns.context
    role, equipment = context.vocabulary.equipment, context.equipment
    has_product = "product" in layout.slots or "product" in layout.constants
    if not equipment or role in layout.constants or (context.by_product and has_product):
        return layout
    hints = _hints(context, sheet)
    named = [found[0] for hint in hints if (found := equipment.named_in(hint))]
    if len(equipment.ids) > 1:
        named += [hint for hint in hints if hint in equipment.ids and role == "unit"]
    elif role not in layout.slots or role == "unit":
        # A lone "vru-2.csv" may be the second export rather than a second unit.
        named = equipment.ids if role == "unit" or not named else named
    if role in layout.slots and not (role == "unit" and len(equipment.ids) == 1):
        return layout
    if len(set(named)) == 1 and not _may_have_own_column(columns, equipment):
        return replace(layout, constants={**layout.constants, role: named[0]})
    if layout.is_long:
        return layout
    raise which_equipment(context, columns.listed(), columns.choices(role, columns.fitting(role)))


def names_no_tank(columns: Columns, sheet: str | None) -> bool:
    """Whether movements at a site of several tanks name none: not in a cell, a header or a name."""
    context, equipment = columns.context, columns.context.equipment
    if context.source != "throughput" or not equipment or len(equipment.ids) < 2:
        return False
    given = {*columns.slots, *context.format.constants}
    return not (
        given & {"tank", "from_tank", "to_tank", "tag"}
        or any(equipment.named_in(hint) for hint in _hints(context, sheet))
        or any(equipment.named_in(header, bare=True) for header in columns.headers)
        or columns.fitting("tank")
    )


def _may_have_own_column(columns: Columns, equipment: Equipment) -> bool:
    """Whether a column with an unknown header holds several of the equipment's ids."""
    for position in columns.free():
        ids = [equipment.id_of(cell) for cell in columns.cells(position)]
        if len(set(ids)) > 1 and None not in ids:
            return True
    return False


def with_direction(layout: Layout, context: ReadingContext, sheet: str | None) -> Layout:
    if "direction" in layout.slots or "direction" in layout.constants:
        return layout
    known = context.vocabulary.fields["direction"]
    words = [word for hint in _hints(context, sheet) for word in phrase_of(hint)]
    meant = {
        word: meaning_of(word, known, {}) or meaning_of(word.replace("ungen", "ung"), known, {})
        for word in words
        if len(word) > 1
    }
    directions = set(filter(None, meant.values()))
    # "in" and "aus" also stand in names like "Export aus SAP".
    if len(directions) == 1 and any(len(word) > 4 and meant[word] for word in meant):
        return replace(layout, constants={**layout.constants, "named direction": directions.pop()})
    return layout


def _hints(context: ReadingContext, sheet: str | None) -> list[str]:
    """List the names of the sheet, the file and its folders, in that order."""
    path = PurePosixPath(context.format.files)
    return [*reversed((sheet or "").split("/")), path.stem, *reversed(path.parts[1:-1])]
