"""A table's columns, the field that each one holds, and the choices where that is unclear."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, field_label, listed
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import matches_of
from pipelines._ingest.parsing.values.name_matching import tidy
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import is_time, time_kind
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import Field, Unit, key_of


@dataclass(frozen=True)
class Slot:
    position: int
    header: str
    unit: Unit | None = None
    strange_unit: str = ""
    is_stated: bool = False
    """Named in ``[[formats]]``."""
    parts: tuple[int, ...] = ()
    """Of a value in several columns: where year, month and perhaps day stand, or its terms."""
    added: tuple["Slot", ...] = ()
    """The further terms of a sum."""
    units: "Slot | None" = None
    """The column of its units, where several numbers each have one."""

    @property
    def label(self) -> str:
        return self.header or f"#{self.position + 1}"


@dataclass
class Columns:
    headers: list[str]
    body: list[list[str]]
    """The first rows below the headers."""
    context: ReadingContext
    slots: dict[str, Slot] = field(default_factory=dict)
    rivals: dict[str, list[Slot]] = field(default_factory=dict)
    """Further columns that fit a field as well as its own does."""
    absent: set[str] = field(default_factory=set)

    def cells(self, position: int) -> list[str]:
        return [tidy(row[position]) for row in self.body if position < len(row) and row[position]]

    def free(self) -> list[int]:
        taken = {at for slot in self.slots.values() for at in (slot.position, *slot.parts)}
        return [position for position in range(len(self.headers)) if position not in taken]

    def only(self, name: str, *, may_add: bool = False) -> Slot:
        if rivals := self.rivals.get(name):
            raise self.which_of(name, [self.slots[name], *rivals], may_add=may_add)
        return self.slots[name]

    def which_of(self, name: str, slots: list[Slot], *, may_add: bool = False) -> UnreadableError:
        choices = self.choices(name, [slot.position for slot in slots])
        labels = listed([slot.label for slot in slots])
        if may_add and not any(has_word(slot.header, "gross", "net") for slot in slots):
            text = Text("reading.columns-add-up", columns=labels)
            names = [_name_of(slot.position, self.headers) for slot in slots]
            choices.append(Choice(text, {"add_columns": names}))
        return UnreadableError("which-column", choices=choices, field=name, columns=labels)

    def fitting(self, name: str) -> list[int]:
        """List the free columns whose values could be that field's."""
        known, equipment = self.context.vocabulary.fields[name], self.context.equipment

        def fits(cell: str) -> bool:
            if known.kind == "time":
                return time_kind(cell) in ("day", "month", "count") or ":" in cell
            if known.kind == "equipment" and equipment:
                return bool(equipment.id_of(cell))
            return is_number(cell) if known.kind == "number" else not is_time(cell)

        cells = {at: self.cells(at) for at in self.free()}
        found = [at for at, one in cells.items() if 2 * sum(map(fits, one)) > len(one)]
        # A number of five digits may be a spreadsheet's day, but a written date goes before it.
        return [at for at in found if is_time(cells[at][0])] or found

    def choices(self, name: str, positions: list[int]) -> list[Choice]:
        """Offer each of these columns for the field."""
        known = self.context.vocabulary.fields[name]
        return [column_choice(known, at, self.headers) for at in positions]

    @cached_property
    def named_fields(self) -> set[str]:
        """The fields that any header may name."""
        words = self.context.vocabulary
        return {match.field.name for header in self.headers for match in matches_of(header, words)}

    def listed(self) -> str:
        return listed([header for header in self.headers if header] or self.body[0], most=30)


def column_choice(known: Field, position: int, headers: list[str]) -> Choice:
    """Offer one column for a field. The short name is used, as the full one would state a unit."""
    label = Slot(position, headers[position]).label
    text = Text("reading.column-is", column=label, field=field_label(known.name))
    return Choice(text, {"columns": {known.short_name: _name_of(position, headers)}})


def digits(cells: list[str]) -> list[str]:
    """Return the cells' digits, which are the same for one amount in litres and in m³."""
    return [re.sub(r"\D", "", cell).strip("0") for cell in cells]


def _name_of(position: int, headers: list[str]) -> str | int:
    header = headers[position]
    is_unique = header and position_of(header, headers) == position and headers.count(header) == 1
    return header if is_unique else position + 1


def position_of(wanted: str | int, headers: list[str]) -> int | None:
    if isinstance(wanted, int):
        return wanted - 1 if 0 < wanted <= len(headers) else None
    for spell in (str.strip, key_of, lambda header: key_of(header.rpartition(" [")[0] or header)):
        spelt = [spell(header) for header in headers]
        if spell(wanted) in spelt:
            return spelt.index(spell(wanted))
    return None
