"""How records are drawn from a row, and what a tag or a header measures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import (
    Choice,
    UnreadableError,
    constant_choice,
    field_label,
    listed,
    read_as,
)
from pipelines._ingest.parsing.layout.columns import Columns, Slot
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import (
    HOURS_DOT_MINUTES,
    has_dotted_minutes,
    matches_of,
    rate_in,
    unit_in,
)
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import EVENT_TARGETS, Field, key_of


def refuse_ullage(names: Iterable[str], context: ReadingContext) -> None:
    """Ask if one of these headers, tags or titles names an ullage, until ``read_as`` answers."""
    if context.source != "levels" or context.format.read_as:
        return
    if found := next(filter(_is_ullage, names), None):
        choices = [read_as("nothing"), Choice(Text("reading.as-levels"), {"read_as": "entries"})]
        raise UnreadableError("ullage", choices=choices, column=found)


def refuse_ullage_table(columns: Columns, levels: Iterable[Slot | None], titles: list[str]) -> None:
    """Check the columns that are read as levels, and the titles and names above them."""
    names = [slot.header for slot in levels if slot]
    # Beside a column of ullages, a title may mean that column.
    if names and not any(map(_is_ullage, columns.headers)):
        names += [*titles, columns.context.format.files.rpartition("/")[2]]
    refuse_ullage(names, columns.context)


def refuse_only_ullages(columns: Columns) -> None:
    """Check a table without a known level column, where no other column could be one."""
    if "level" in columns.context.vocabulary.fields and "time" in columns.slots:
        headers = [columns.headers[at] for at in columns.fitting("level")]
        if all(map(_is_ullage, headers)):
            refuse_ullage(headers, columns.context)


def _is_ullage(name: str) -> bool:
    return has_word(name, "ullages")


@dataclass(frozen=True)
class Layout:
    slots: Mapping[str, Slot]
    constants: Mapping[str, str] = field(default_factory=dict)
    present_by: str = ""
    """A row that leaves this field empty holds no record of this layout."""
    other_end: Slot | None = None
    """The to-tank beside a from-tank, or the reverse."""
    tags: frozenset[str] | None = None
    """Only the rows with one of these tags."""

    @property
    def is_long(self) -> bool:
        return "tag" in self.slots


def field_in(text: str, context: ReadingContext) -> tuple[Field, Slot, dict[str, str]] | None:
    """What a tag or a header measures, and on which equipment if it says so."""
    words = context.vocabulary
    named = context.equipment.named_in(text, bare=True) if context.equipment else None
    rest, constants = (named[1], {words.equipment: named[0]}) if named else (text, {})
    for match in matches_of(rest, words):
        if match.field.kind == "number" or match.field.name == "state":
            known = words.fields.get(match.field.stands_for, match.field)
            slot = Slot(0, text, match.unit, match.strange_unit)
            return known, slot, constants | dict(match.field.sets)
    plain = next((known for known in words.fields.values() if known.bare_unit), None)
    if named and plain:
        unit, strange, others = unit_in(rest, plain, words)
        if not others:
            return plain, Slot(0, text, unit, strange), constants
    return None


def tag_target(tag: str, context: ReadingContext) -> tuple[Field, Slot, dict[str, str]] | None:
    """Look up the field and equipment that a tag is mapped to.

    By ``tags`` in ``[[formats]]``: a field's name, and after a slash the equipment's id.
    """
    words = context.vocabulary
    targets = {name.strip().casefold(): target for name, target in context.format.tags.items()}
    name, _, piece = targets.get(tag.casefold(), "").partition("/")
    known = words.named("state" if name in EVENT_TARGETS else name)
    if not known:
        return None
    if known.name == "level":
        refuse_ullage([tag], context)
    unit = None
    if known.kind == "number":
        unit = unit_in(tag, known, words)[0] if tag.endswith(("]", ")")) else None
        unit = unit or unit_in(name, known, words)[0]
    constants = {words.equipment: piece} if piece else {}
    known_as = words.fields.get(known.stands_for, known)
    return known_as, Slot(0, tag, unit, is_stated=True), constants | dict(known.sets)


def with_unit(known: Field, slot: Slot, context: ReadingContext) -> Slot:
    """Give a number column its unit.

    ``units`` in ``[[formats]]`` goes before the header. Its key is a field, header or tag.
    """
    words = context.vocabulary
    slot = replace(slot, added=tuple(with_unit(known, term, context) for term in slot.added))
    stated = {key_of(name): unit for name, unit in context.format.units.items()}
    standing = [name for name, other in words.fields.items() if other.stands_for == known.name]
    is_duration = known.quantity == "duration"
    standing += known.column_names
    for name in (slot.header, known.name, known.short_name, *standing, "value"):
        if unit := words.unit(known, named := stated.get(key_of(name), "")):
            unit = HOURS_DOT_MINUTES if is_duration and has_dotted_minutes(named) else unit
            return replace(slot, unit=unit, strange_unit="", is_stated=True)
    if is_duration and has_dotted_minutes(slot.header):
        return replace(slot, unit=HOURS_DOT_MINUTES, strange_unit="")
    if known.by_mass and (rate := rate_in(slot.header, known, words)):
        return replace(slot, unit=rate[0], strange_unit="")
    if not slot.unit and not slot.strange_unit:
        return replace(slot, unit=words.unit(known, known.unit))
    return slot


def which_tags(
    tags: list[str], context: ReadingContext, texts: Mapping[str, str] | None = None
) -> UnreadableError:
    words = context.vocabulary
    targets = [shape[0] for shape in words.shapes if len(shape) == 1 and shape != ["run_hours"]]
    targets = targets or ["event"]
    pieces = (
        [f"/{id_}" for id_ in context.equipment_ids] if len(context.equipment_ids) > 1 else [""]
    )
    # Of many messages, those that speak of an opening are offered first.
    likely = sorted(tags, key=lambda tag: not has_word((texts or {}).get(tag, tag), "opening"))
    choices = [
        Choice(
            Text("reading.tag-is", tag=tag, field=field_label(target), of=piece.replace("/", ", ")),
            {"tags": {tag: target + piece}},
        )
        for tag in likely
        for target in targets
        for piece in pieces
    ]
    shown = [": ".join(dict.fromkeys((tag, (texts or {}).get(tag) or tag))) for tag in tags]
    return UnreadableError(
        "which-tags", choices=choices, tags=listed(shown, most=30), fields=", ".join(targets)
    )


def which_equipment(
    context: ReadingContext, columns: str, offered: Sequence[Choice] = ()
) -> UnreadableError:
    role, ids = context.vocabulary.equipment, list(context.equipment_ids)
    if not ids and context.equipment:
        return UnreadableError("no-equipment", table=f"[[{context.equipment.kind}s]]")
    choices = [*offered, *(constant_choice(role, id_) for id_ in ids)]
    return UnreadableError(
        "which-equipment", choices=choices, field=role, ids=listed(ids), columns=columns
    )
