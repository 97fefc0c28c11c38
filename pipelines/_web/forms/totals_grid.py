"""Lays a year's stated totals out as tables of cells, and reads back what was typed into them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from pipelines._activity.equipment_periods import tank_periods
from pipelines._core.i18n.text import Text
from pipelines._core.numbers import readings_of
from pipelines._core.periods import Period
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of, method_of
from pipelines._web.errors import InputError
from pipelines._web.forms.local_input import parse_number
from pipelines._web.visit import Visit
from pipelines._web.workspace.event_logs import Event

_FLOWS = ("in_m3", "out_m3")
_OTHER_QUANTITIES = {"rack": "loaded_m3", "vru": "hours", "safety-valve": "openings"}
_PER_M3 = {"m3": 1, "l": 1000}


class Cell(NamedTuple):
    subject: str
    product: str
    quantity: str
    period: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Cell":
        return cls(*(row.get(key) or "" for key in cls._fields))

    @property
    def name(self) -> str:
        return " ".join(filter(None, self))

    @property
    def series(self) -> str:
        """The name that it shares with its other periods."""
        return self._replace(period="").name


@dataclass(frozen=True)
class Table:
    kind: str
    quantities: tuple[str, ...]
    rows: list[list[Cell]]

    @property
    def name(self) -> str:
        return " ".join((self.kind, *self.quantities))

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]


@dataclass
class TotalsGrid:
    visit: Visit
    year: int
    by_month: bool
    saved: Mapping[Cell, Event]
    """The totals of the app's own file."""
    in_files: Mapping[Cell, Event]
    """Those of the user's files, which the grid only shows."""

    @cached_property
    def needed(self) -> set[str]:
        """The series that a declared line needs."""
        site = self.visit.settings.site
        others = (f"vru/{vru.id} hours" for vru in site.vrus)
        racks = (f"{subject} {name} loaded_m3" for subject, name in self._subjects() if name)
        return {*needed_flows(site, self.year), *others, *racks, "safety-valve openings"}

    @cached_property
    def tables(self) -> list[Table]:
        months = [f"{self.year}-{month:02}" for month in range(1, 13) if self.by_month]
        stated = (cell[:2] for cell in (*self.saved, *self.in_files))
        subjects = dict.fromkeys([*self._subjects(), *stated])
        first = {flow for flow in _FLOWS if any(each.endswith(flow) for each in self.needed)}
        tables = []
        for kind in ("tank", "group", "product", *_OTHER_QUANTITIES):
            parts: list[tuple[str, ...]] = [_FLOWS]
            if kind in _OTHER_QUANTITIES:
                parts = [(_OTHER_QUANTITIES[kind],)]
            elif months or (kind == "tank" and len(first) == 1):
                parts = [(flow,) for flow in sorted(_FLOWS, key=lambda flow: flow not in first)]
            for quantities in parts:
                columns = [(q, period) for q in quantities for period in (*months, str(self.year))]
                own = (each for each in subjects if each[0].partition("/")[0] == kind)
                if rows := [[Cell(*each, *column) for column in columns] for each in own]:
                    tables.append(Table(kind, quantities, rows))
        return tables

    def _subjects(self) -> Iterator[tuple[str, str]]:
        """Yield each subject, and a rack with each product."""
        site = self.visit.settings.site
        held = (tank.on(day, "").settings.product for tank in site.tanks for day in tank.cut_days())
        named = dict.fromkeys([*(tank.product for tank in site.tanks), *held, *site.products])
        products = [name for name in named if name != "empty"]
        fuels = {fuel_of(site, name, date(self.year, 12, 31)) for name in products}
        classes = ["gasoline"] if "gasoline" in fuels else []
        yield from ((f"tank/{tank.id}", "") for tank in site.tanks)
        yield from ((f"group/{group.id}", "") for group in site.tank_groups)
        yield from ((f"product/{name}", "") for name in (*classes, *products) if site.tanks)
        yield from ((f"rack/{rack.id}", name) for rack in site.racks for name in products)
        yield from ((f"vru/{vru.id}", "") for vru in site.vrus)
        yield from [("safety-valve", "")] if site.safety_valve else []

    @property
    def unit(self) -> str:
        """The unit of all volumes shown. There is none until one is chosen or a volume is known."""
        has_volumes = any(cell.quantity.endswith("_m3") for cell in (*self.saved, *self.in_files))
        return self.visit.text("unit") if self.visit.text("unit") in _PER_M3 else "m3" * has_volumes

    def first_text(self, cell: Cell, unit: str) -> str:
        if (value := (self.saved.get(cell) or self.in_files.get(cell, {})).get("value")) is None:
            return ""
        shown = round(value * _per_unit(cell, unit), 6)
        return self.visit.say.locale.number(shown, len(f"{shown:f}".rstrip("0").partition(".")[2]))

    def text(self, cell: Cell) -> str:
        is_sent = cell.name in self.visit.form and (cell in self.saved or cell not in self.in_files)
        return self.visit.text(cell.name) if is_sent else self.first_text(cell, self.unit)

    def reference(self, table: Table) -> str:
        """Return the reference that all of the table's saved totals share, if they do."""
        own = {self.saved[cell].get("reference", "") for cell in table.cells if cell in self.saved}
        return own.pop() if len(own) == 1 else ""

    @cached_property
    def declared(self) -> set[str]:
        """The series whose saved totals count in place of a log."""
        return {cell.series for cell, row in self.saved.items() if row.get("use") == "declare"}

    @cached_property
    def changed(self) -> set[Cell]:
        cells = (cell for table in self.tables for cell in table.cells)
        return {cell for cell in cells if self.text(cell) != self.first_text(cell, self.unit)}

    @cached_property
    def ambiguous(self) -> dict[str, str]:
        """A typed number, such as ``12,500``, for each sign that may be read in two ways."""
        texts = map(self.text, sorted(self.changed, reverse=True))
        return {text[-4]: text for text in texts if len(readings_of(text)) > 1}

    def result(self) -> list[Event]:
        """Return the rows of the app's file as they are after this form."""
        rows = {cell: dict(row) for cell, row in self.saved.items()}
        problems: dict[str, Text] = {}
        for table in self.tables:
            changed = [cell for cell in table.cells if cell in self.changed]
            for cell in changed:
                rows.pop(cell, None)
                try:
                    if self.text(cell):
                        rows[cell] = cell._asdict() | {"value": self._value(cell)}
                except InputError as error:
                    problems |= {key or cell.name: text for key, text in error.problems.items()}
            # A reference is that of the numbers typed with it; typed alone, of the whole table.
            reference = self.visit.text(f"reference {table.name}")
            for cell in changed or (table.cells if reference != self.reference(table) else ()):
                rows.get(cell, {})["reference"] = reference
        if problems:
            raise InputError(problems)
        ticked = set(self.visit.texts("declare"))
        for cell, row in rows.items():
            if cell in self.changed or cell.series in ticked ^ self.declared:
                row["use"] = "declare" if cell.series in ticked else "check"
        return list(rows.values())

    def _value(self, cell: Cell) -> float:
        text = self.text(cell)
        if len(readings := readings_of(text)) > 1:
            if not (meaning := self.visit.text(f"sign {text[-4]}")):
                raise InputError(Text("web.say_sign"))
            number = Decimal(readings[meaning == "decimal"])
        else:
            number = parse_number(text, self.visit.say.locale)
        if number < 0:
            raise InputError(Text("web.must_be", limit=Text("settings.bound_ge", bound="0")))
        if cell.quantity == "openings" and number % 1:
            raise InputError(Text("web.no_integer"))
        if cell.quantity.endswith("_m3") and not self.unit:
            raise InputError({"unit": Text("web.choose_one")})
        return float(number / _per_unit(cell, self.unit))


def _per_unit(cell: Cell, unit: str) -> int:
    return _PER_M3.get(unit, 1) if cell.quantity.endswith("_m3") else 1


def needed_flows(site: Site, year: int) -> Iterator[str]:
    """Yield the tanks' series that a line uses, as far as the settings tell before a run."""
    for tank in site.tanks:
        for period in tank_periods(site, tank, Period(date(year, 1, 1), date(year, 12, 31))):
            day = period.first_day
            state = tank.on(day, "").settings
            fuel, method = fuel_of(site, state.product, day), method_of(site, state, day)
            is_swiss = site.traits.country == "CH"
            if fuel == "empty" or (is_swiss and fuel == "heavy") or not tank.in_service(day):
                continue
            if is_swiss and fuel in site.pumps:
                yield from (f"tank/{tank.id} {flow}" for flow in _FLOWS)
            elif state.type != "vapour-balanced" and method != "order-1986":
                by_outflow = method != "carbura" and state.type.endswith("floating-roof")
                yield f"tank/{tank.id} {_FLOWS[by_outflow]}"
