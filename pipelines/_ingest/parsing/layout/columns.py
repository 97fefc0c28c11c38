"""Gives each field its column: by ``[[formats]]``, else by the header, else by the values."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.common.doubts import Choice
from pipelines._ingest.parsing.common.errors import UnreadableError, listed
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import LOOSE, Match, matches_of, unit_in
from pipelines._ingest.parsing.values.name_matching import meaning_of, tidy
from pipelines._ingest.parsing.values.numbers import is_number
from pipelines._ingest.parsing.values.time_patterns import is_time, time_kind
from pipelines._ingest.sources.row_words import has_word
from pipelines._ingest.sources.vocabulary import Field, Unit, common, key_of, phrase_of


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

    def assign(self) -> "Columns":
        self._by_settings()
        self._by_calendar_parts()
        self._by_values()
        self._by_headers()
        self._fix_lookalikes()
        if not any(self.headers):
            self._by_look()
        return self

    def cells(self, position: int) -> list[str]:
        return [tidy(row[position]) for row in self.body if position < len(row) and row[position]]

    def free(self) -> list[int]:
        taken = {at for slot in self.slots.values() for at in (slot.position, *slot.parts)}
        return [position for position in range(len(self.headers)) if position not in taken]

    def only(self, name: str, *, may_add: bool = False) -> Slot:
        if rivals := self.rivals.get(name):
            slots = (self.slots[name], *rivals)
            choices = self.choices(name, [slot.position for slot in slots])
            if may_add and not any(has_word(slot.header, "gross", "net") for slot in slots):
                text = Text("reading.columns-add-up", columns=listed([s.label for s in slots]))
                names = [_name_of(slot.position, self.headers) for slot in slots]
                choices.append(Choice(text, {"add_columns": names}))
            raise UnreadableError(
                "which-column",
                choices=choices,
                field=name,
                columns=listed([slot.label for slot in slots]),
            )
        return self.slots[name]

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

    def _is_open(self, name: str) -> bool:
        return name not in self.slots and name not in self.absent

    def _by_settings(self) -> None:
        words = self.context.vocabulary
        for name, wanted in self.context.format.columns.items():
            if not (known := words.named(name)):
                continue
            if not wanted:
                self.absent |= {f.name for f in words.fields.values() if name == f.short_name}
                self.absent.add(known.name)
                continue
            known, slot = self._stated(name, known, wanted)
            self.slots[known.name] = slot
        if (terms := self.context.format.add_columns) and (known := words.fields.get("volume_m3")):
            first, *rest = dict.fromkeys(self._stated("volume", known, one)[1] for one in terms)
            parts = tuple(slot.position for slot in rest)
            self.slots[known.name] = replace(first, parts=parts, added=tuple(rest))

    def _stated(self, name: str, known: Field, wanted: str | int) -> tuple[Field, Slot]:
        position = position_of(wanted, self.headers)
        if position is None:
            raise UnreadableError("no-such-column", value=str(wanted), columns=self.listed())
        header = self.headers[position]
        unit, strange = None, ""
        if known.kind == "number":
            known, unit, strange = self._number_field(name, known, header)
        return known, Slot(position, header, unit, strange, is_stated=True)

    def _number_field(self, name: str, known: Field, header: str) -> tuple[Field, Unit | None, str]:
        """Choose the field and unit of a number column that ``[[formats]]`` names.

        The header's unit counts; failing that, the one in the name that the user chose.
        """
        words = self.context.vocabulary
        alike = [f for f in words.fields.values() if f.short_name == known.short_name]
        for candidate in (known, *alike):
            if unit := unit_in(header, candidate, words)[0]:
                return candidate, unit, ""
        strange = unit_in(header, known, words)[1]
        return known, None if strange else unit_in(name, known, words)[0], strange

    def _by_calendar_parts(self) -> None:
        keys = list(map(key_of, self.headers))
        found = [
            next((at for at in self.free() if keys[at] in n), None) for n in common().date_parts
        ]
        parts = tuple(at for at in found if at is not None)
        has_dates = any(is_time(cell) for row in self.body for cell in row)
        if None not in found[:2] and not has_dates and self._is_open("date"):
            header = "-".join(self.headers[at] for at in parts)
            self.slots["date"] = Slot(parts[0], header, parts=parts)

    def _by_values(self) -> None:
        for known in self.context.vocabulary.fields.values():
            if not (known.by_values and self._is_open(known.name)):
                continue
            for position in self.free():
                cells = self.cells(position)
                telling = [cell for cell in cells if len(cell) > 1 and not is_number(cell)]
                meant = sum(bool(meaning_of(c, known, self.context.aliases)) for c in telling)
                surest = matches_of(self.headers[position], self.context.vocabulary)[:1]
                is_other = any(m.field.kind in ("equipment", "role") for m in surest)
                if meant * 2 > len(cells) and not is_other:
                    self._claim(known.name, Slot(position, self.headers[position]))
            named = [
                slot
                for slot in (self.slots.get(known.name), *self.rivals.get(known.name, []))
                if slot and any(m.field is known for m in self._matches(slot.position))
            ]
            if len(named) == 1:
                self.slots[known.name], self.rivals[known.name] = named[0], []

    def _claim(self, name: str, slot: Slot) -> None:
        if self.slots.setdefault(name, slot) is not slot:
            self.rivals.setdefault(name, []).append(slot)

    def _matches(self, position: int) -> list[Match]:
        found = matches_of(self.headers[position], self.context.vocabulary)
        return [match for match in found if self._suits(match, position)]

    @cached_property
    def _named(self) -> set[str]:
        words = self.context.vocabulary
        return {match.field.name for header in self.headers for match in matches_of(header, words)}

    def _suits(self, match: Match, position: int) -> bool:
        """Whether the column's cells fit the field that its header names.

        The German "Tag" may be a day or a weekday, the English one a sensor's name.
        """
        header, cells = self.headers[position], self.cells(position)
        if not cells:
            return True
        if match.words == ("tag",) or (match.field.name == "tag" and not match.words):
            is_day = any(map(is_time, cells))
            return is_day if match.field.kind == "time" else not is_day
        if match.field.name == "value" and "tag" not in self._named | self.slots.keys():
            return not any(other.unit for other in matches_of(header, self.context.vocabulary))
        if match.field.kind in ("time", "number") and match.rank[0] == LOOSE:
            return any(sign.isdigit() for cell in cells for sign in cell)
        if match.field.name == "openings":
            return 2 * sum(cell.isdecimal() for cell in cells) > len(cells)
        if match.field.name == "unit" and "value_unit" not in self.slots:
            return not all(key_of(cell) in ("h", "min", "s", "std") for cell in cells)
        return True

    def _by_headers(self) -> None:
        found = [(match, position) for position in self.free() for match in self._matches(position)]
        chosen: dict[str, Match] = {}
        free = set(self.free())
        for match, position in sorted(found, key=lambda pair: pair[0].rank, reverse=True):
            name, first = match.field.name, chosen.get(match.field.name)
            is_rival = first is not None and first.rank == match.rank
            if position not in free or not (self._is_open(name) or is_rival):
                continue
            free.remove(position)
            # The same quantity in a second unit is no rival.
            if not (first and first.words == match.words and first.unit != match.unit):
                chosen.setdefault(name, match)
                slot = Slot(position, self.headers[position], match.unit, match.strange_unit)
                self._claim(name, slot)

    def _fix_lookalikes(self) -> None:
        slots = self.slots
        volume = slots.get("volume_m3")
        # Beside "Volume out m3", "Volume in m3" is not just a volume in m3.
        if volume and "volume_out" in slots and "in" in phrase_of(volume.header):
            slots.setdefault("volume_in", slots.pop("volume_m3"))
        for name in ("start", "end"):
            if name not in slots and f"{name}_date" in slots:
                slots[name] = slots.pop(f"{name}_date")
        for name, slot in list(slots.items()):
            if not slot.is_stated and (meant := self._field_of_stated_unit(name, slot)):
                slots[meant] = slots.pop(name)
        is_span = all("start" in shape for shape in self.context.vocabulary.shapes)
        if is_span and "date" in slots and "end" in slots and "start" not in slots:
            slots["start"] = slots.pop("date")
        if "date" in slots and "time" not in slots and "start" not in slots:
            slots["time"] = slots.pop("date")
            self.rivals["time"] = self.rivals.pop("date", [])
        if "start" in slots and "end" not in slots and "time" not in slots:
            slots["time"] = slots.pop("start")

    def _field_of_stated_unit(self, name: str, slot: Slot) -> str | None:
        """Find the field that a unit stated in ``[[formats]]`` implies.

        A fill in m3 is another field than a fill in per cent; a bare "Value" may be any.
        """
        words = self.context.vocabulary
        is_bare = name == "value" and "tag" not in self.slots
        for known in words.fields.values():
            is_kin = is_bare or known.short_name == words.fields[name].short_name
            if known.kind != "number" or known.stands_for or not is_kin or known.name in self.slots:
                continue
            keys = {key_of(key) for key in (known.name, known.short_name, slot.header)}
            units = [u for key, u in self.context.format.units.items() if key_of(key) in keys]
            if any(words.unit(known, unit) for unit in units):
                return known.name
        return None

    def _by_look(self) -> None:
        """Assign the columns of a table without headers by their values.

        Without headers, only a historian's tag, time and value can be told apart.
        """
        tags = {tag.casefold() for tag in self.context.format.tags}
        for position in self.free():
            cells, slot = self.cells(position), Slot(position, "")
            if sum(map(is_time, cells)) * 2 > len(cells):
                if self._is_open("time") or not self.slots["time"].is_stated:
                    self._claim("time", slot)
            elif self._is_open("tag") and tags.intersection(map(str.casefold, cells)):
                self.slots["tag"] = slot
        if "tag" in self.slots and self._is_open("value") and len(self.free()) == 1:
            self.slots["value"] = replace(self.slots["tag"], position=self.free()[0])

    def listed(self) -> str:
        return listed([header for header in self.headers if header] or self.body[0], most=30)


def column_choice(known: Field, position: int, headers: list[str]) -> Choice:
    """Offer one column for a field. The short name is used, as the full one would state a unit."""
    label = Slot(position, headers[position]).label
    text = Text("reading.column-is", column=label, field=known.short_name)
    return Choice(text, {"columns": {known.short_name: _name_of(position, headers)}})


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
