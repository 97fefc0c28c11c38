"""Reads a tank table laid out like the CARBURA paper's table 1."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pipelines._core.i18n.text import Language, Text
from pipelines._ingest.parsing.doubts import listed
from pipelines._ingest.parsing.small_table import TableError, parse_column, read_table
from pipelines._ingest.parsing.values.name_matching import product_of, usual_product
from pipelines._ingest.parsing.values.numbers import is_number, unit_after
from pipelines._ingest.sources.vocabulary import folded, key_of, vocabulary
from pipelines._scaffold.init.tank_settings import key_headed, with_paint_factor, with_setting
from pipelines._scaffold.init.tank_totals import amounts_headed, year_in
from pipelines._scaffold.init.tank_types import FEATURES, type_described
from pipelines._scaffold.init.template import ImportedTanks, TankKeys

# For a heading that is no setting's name: patterns on lower-case text without accents. The first
# that matches wins.
_HEADINGS = {
    "": r"einlager|auslager|umschlag|entree|sortie|entrat|uscit|flow|/a\b",
    "product": r"produ[kic]t|prodotto",
    "type": r"typ|tipo|bauart",
    "membrane": FEATURES["membrane"],
    "balancing": FEATURES["balancing"],
    "usable_volume_m3": r"volum|inhalt|capacit",
    "diameter_m": r"durchmesser|diamet|ø",
    "id": r"^(tank|res|bac|citerne|serbatoio|id|nr|no|n°)",
}
_ASSUMED: TankKeys = {"grade_assumed": True}
_EMPTY = ("leer", "vide", "vuoto", "empty")
_LANGUAGES: dict[Language, str] = {"fr": "produit", "it": "prodotto", "en": "product"}
_QUANTITIES = {"m3": "volume", "m": "length"}
NO_TANKS = Text("web.import_bad_header")
_Rows = list[tuple[int, list[str]]]
_LARGEST = {"usable_volume_m3": 300_000, "diameter_m": 150}


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    positions: dict[str, int]


@dataclass(frozen=True)
class _Table:
    path: Path
    header: _Header
    units: list[str]
    body: _Rows

    def column(self, at: int) -> list[str]:
        return [cells[at] for _, cells in self.body]


def read_tank_table(
    path: Path, scheme: str = "carbura", year: str = "", products: Collection[str] = ()
) -> ImportedTanks:
    """Read a table's tanks. ``year`` is that of its amounts; ``products`` are the site's own."""
    rows = read_table(path)
    header = _find_header(rows, path)
    below = [
        (line, [*cells, *[""] * len(header.cells)]) for line, cells in rows if line > header.line
    ]
    body = [(line, cells) for line, cells in below if _holds_a_tank(cells, header)]
    if not body:
        raise TableError((f"{path}, below line {header.line}", NO_TANKS))
    # A row of units may stand below the headings.
    units = below[0][1] if below[0] != body[0] else [""] * len(header.cells)
    table = _Table(path, header, units, body)
    tanks, remarks = _tanks(table, products), list[Text]()
    if ungraded := [t["id"] for t in tanks if t["product"] in {"gasoline"} - {*products}]:
        remarks.append(Text("web.import_ungraded", ids=", ".join(ungraded)))
        # The French methods warn of any one grade that holds all year.
        guess = {"product": "winter-gasoline"} | ({} if scheme == "france" else _ASSUMED)
        tanks = [t | guess if t["id"] in ungraded else t for t in tanks]
    product_heading = _plain(header.cells[header.positions["product"]])
    language = next((code for code, word in _LANGUAGES.items() if word in product_heading), None)
    imported = ImportedTanks(tanks, language or "de", remarks)
    for key in (key for key in header.positions if key not in _HEADINGS):
        _add_setting(imported, table, key, scheme)
    titles = [" ".join(cells) for line, cells in rows if line < header.line]
    _add_totals(imported, table, year or year_in(titles) or year_in([path.stem]))
    return imported


def _tanks(table: _Table, products: Collection[str]) -> list[TankKeys]:
    """Read every row, so that one error names all the rows that need a correction."""
    positions, tanks = table.header.positions, []
    numbers = {key: _numbers(key, table) for key in _LARGEST if key in positions}
    mistakes: list[tuple[str | Path, Text]] = []
    for at, (line, row) in enumerate(table.body):
        own = {key: column[at] for key, column in numbers.items()}
        cells = {key: row[position] for key, position in positions.items()}
        try:
            tanks.append(_tank(cells, own, f"{table.path}, line {line}", products))
        except TableError as error:
            mistakes += error.mistakes
    if mistakes:
        raise TableError(*mistakes)
    return tanks


def _add_setting(imported: ImportedTanks, table: _Table, key: str, scheme: str) -> None:
    """Give each tank its value of an optional column, and list the values that cannot be one."""
    cells = table.column(at := table.header.positions[key])
    numbers: list[float | None] = [None] * len(cells)
    with suppress(TableError):
        numbers = _numbers(key, table) if any(map(is_number, cells)) else numbers
    left = []
    for place, (tank, cell) in enumerate(zip(imported.tanks, cells, strict=True)):
        if cell.strip("-– "):
            read = with_setting(tank, key, cell, numbers[place])
            read = with_paint_factor(read, cell) if (key, scheme) == ("paint", "carbura") else read
            imported.tanks[place] = read
            left += [cell] if read is tank else []
    if left:
        values = listed(list(dict.fromkeys(left)))
        text = Text("web.import_values_unused", column=table.header.cells[at], values=values)
        imported.remarks.append(text)


def _add_totals(imported: ImportedTanks, table: _Table, year: str) -> None:
    """Take the columns of yearly amounts, and list the columns that are not used."""
    header, unused = table.header, []
    for at, heading in enumerate(header.cells):
        cells = table.column(at)
        if at in header.positions.values() or not any(cells):
            continue
        found, own_year = amounts_headed(f"{heading} {table.units[at]}"), year_in([heading]) or year
        if found and not own_year:
            imported.remarks.append(Text("web.import_no_year", column=heading))
            continue
        values: list[float | None] = []
        # One amount that is not clear would leave a tank without its total, unnoticed.
        with suppress(TableError):
            values = parse_column(cells, heading) if found else []
        pairs = [
            pair
            for pair in zip(imported.tanks, cells, values, strict=False)
            if pair[1].strip("-– ")
        ]
        if not (found and pairs) or any(v is None or v < 0 or unit_after(c) for _, c, v in pairs):
            unused.append(heading or f"#{at + 1}")
            continue
        imported.totals.extend(
            (own_year, tank["id"], found[0], round((value or 0) * found[1], 6))
            for tank, _, value in pairs
        )
    if unused:
        imported.remarks.append(Text("web.import_unused", columns=listed(unused, most=60)))


def _plain(text: str) -> str:
    return " ".join(folded(text).split())


def _meaning(heading: str) -> str | None:
    return next((key for key in _HEADINGS if re.search(_HEADINGS[key], _plain(heading))), None)


def _find_header(rows: _Rows, path: Path) -> _Header:
    for line, cells in rows:
        # "Schwimmdecke" alone asks whether there is one.
        named = [
            None
            if re.fullmatch(FEATURES["membrane"], _plain(c)) and "_" not in c
            else key_headed(c)
            for c in cells
        ]
        positions: dict[str, int] = {}
        for at, key in enumerate(named):
            positions.setdefault(key or "", at)
        for at, cell in enumerate(cells):
            if named[at] in (None, "capacity_m3"):
                positions.setdefault(_meaning(cell) or "", at)
        positions.pop("", None)
        if {"id", "product", "type", "usable_volume_m3"} <= set(positions):
            return _Header(line, cells, positions)
    raise TableError((path, NO_TANKS))


def _numbers(key: str, table: _Table) -> list[float | None]:
    """Read a column in its key's unit. Its own stands in the heading, below it, or in each cell."""
    at, factors = table.header.positions[key], []
    heading = table.header.cells[at]
    unit = _unit_in(heading, key) or _plain(table.units[at]).strip("[]()- ")
    for line, cells in table.body:
        own = _plain(unit_after(cells[at]))
        factor = _factor(own or unit, key) if own or unit.strip("-") else 1
        if factor is None:
            reason = Text("web.import_bad_unit", value=own or unit)
            place = f'{table.path}, line {line if own else table.header.line}: "{heading}"'
            raise TableError((place, reason))
        factors.append(factor)
    largest = _LARGEST["usable_volume_m3" if key.endswith("m3") else "diameter_m"]
    values = parse_column(table.column(at), heading, largest / min(factors))
    return [
        value and round(value * factor, 6) for value, factor in zip(values, factors, strict=True)
    ]


def _unit_in(heading: str, key: str) -> str:
    if stated := re.search(r"[\[(]\s*(?:in |en )?(.*?)\s*[\])]", _plain(heading)):
        return stated[1]
    words = re.split(r"[ _,]", _plain(heading)) if heading != key else []
    at = next((at for at, word in enumerate(words) if at and _factor(word, key)), None)
    # "in 1000 l" is no unit that is known.
    return "" if at is None else " ".join(words[at - words[at - 1].isdigit() : at + 1])


def _factor(unit: str, key: str) -> float | None:
    # A table that is copied from a web page may have m<sup>3</sup>.
    spelt = key_of(unit.replace("sup", ""))
    if key.endswith((f"_{unit.replace('/', '_')}", f"_{spelt}")):
        return 1
    if spelt == "%":
        return 0.01 if key.endswith(("efficiency", "share", "absorptance", "slope")) else None
    known = vocabulary("levels").units.get((_QUANTITIES.get(key.rpartition("_")[2], ""), spelt))
    return known.factor if known else None


def _holds_a_tank(cells: list[str], header: _Header) -> bool:
    """Whether a row is a tank rather than a repeated header, a total, units or a footnote."""
    filled = [cell for cell in cells if cell and not cell.startswith(("[", "("))]
    is_total = bool(filled) and re.match(r"total|summe|somme", _plain(filled[0]))
    is_footnote = len(filled) < 2 and not (filled and len(filled[0]) < 8)
    named = (cells[header.positions[key]] for key in ("product", "type"))
    measures = (cells[at] for key, at in header.positions.items() if key in _LARGEST)
    is_units = not re.search(r"\w", "".join(named)) and not any(
        re.match(r"\d", c) for c in measures
    )
    is_units = is_units and not re.search(r"\w", cells[header.positions["id"]])
    return cells[: len(header.cells)] != header.cells and not (is_total or is_footnote or is_units)


def _product(cell: str, own_products: Collection[str]) -> str | None:
    if (name := product_of(cell, own_products, {})) in own_products:
        return name
    return "empty" if key_of(cell) in _EMPTY else usual_product(cell, loosely=True)


def _tank(
    cells: dict[str, str], numbers: dict[str, float | None], place: str, products: Collection[str]
) -> TankKeys:
    described = [cells["type"]]
    # A column of its own says yes or no; an empty cell there says no.
    for key, word in (("membrane", "membrane"), ("balancing", "gaspendelung")):
        described += [f"{word}: {cells[key] or 'no'}"] if key in cells else []
    tank_type = type_described(_plain(", ".join(described)))
    product = _product(cells["product"], products)

    def mistake(key: str) -> TableError:
        value = cells.get(key, "")
        reason = Text(
            f"web.import_bad_{key}", tank=cells["id"], value=value, most=_LARGEST.get(key)
        )
        if key in _LARGEST and not value:
            reason = Text("web.import_lacks", tank=cells["id"], what=Text(f"quantity.{key}"))
        return TableError((place, reason))

    if not cells["id"]:
        raise mistake("id")
    if product is None:
        raise mistake("product")
    if tank_type is None:
        raise mistake("type")
    tank: TankKeys = {"id": cells["id"].removesuffix(".0"), "type": tank_type, "product": product}
    for key in _LARGEST:
        needed = key == "usable_volume_m3" or tank_type.endswith("floating-roof")
        if (number := numbers.get(key)) and 0 < number <= _LARGEST[key]:
            tank[key] = number
        elif needed or cells.get(key, "").strip("-– "):
            raise mistake(key)
    return tank
