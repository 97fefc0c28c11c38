"""Reads a tank table laid out like the CARBURA paper's table 1."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipelines._core.i18n.text import Language, Text
from pipelines._ingest.parsing.small_table import TableError, parse_column, read_table
from pipelines._ingest.parsing.values.numbers import unit_after
from pipelines._ingest.sources.vocabulary import folded, key_of, vocabulary
from pipelines._scaffold.init.tank_types import FEATURES, type_described
from pipelines._scaffold.init.template import ImportedTanks, TankKeys

# Patterns on lower-case text without accents. The first that matches wins.
_HEADINGS = {
    "inflow": r"einlager|auslager|umschlag|entree|sortie|entrat|uscit|flow|/a\b",
    "product": r"produ[kic]t|prodotto",
    "type": r"typ|tipo|bauart",
    "membrane": FEATURES["membrane"],
    "balancing": FEATURES["balancing"],
    "usable_volume_m3": r"volum|inhalt|capacit",
    "diameter_m": r"durchmesser|diamet|ø",
    "id": r"^(tank|res|bac|citerne|serbatoio|id|nr|no|n°)",
}
_PRODUCTS = {
    "summer-gasoline": r"sommer|\bete\b|estiva|summer",
    "winter-gasoline": r"winter|hiver|invernale",
    "jet-fuel": r"flugpetrol|aviation|aviazione|jet|[kc]h?eros",
    "heating-oil": r"heizol|heizoel|chauffage|mazout|fioul|riscaldamento|heating",
    "diesel": r"diesel|gazole|gasolio|gas ?oil",
    "ethanol": r"^(bio)?eth?anolo?$",
    "empty": r"^(leer|vide|vuoto|empty)$",
    "gasoline": (
        r"^(auto|motoren)?benzina?\b|^essence|gasoline|^petrol\b|^sp ?9[58]"
        r"|bleifrei|sans plomb|senza piombo|unleaded"
    ),
}
_LANGUAGES: dict[Language, str] = {"fr": "produit", "it": "prodotto", "en": "product"}
_QUANTITIES = {"usable_volume_m3": "volume", "diameter_m": "length"}
_GRADE = (
    'Tanks {ids} hold gasoline of no stated grade. "winter-gasoline" was written, which emits '
    'more: correct it where they hold "summer-gasoline".'
)
NO_TANKS = Text("web.import_bad_header")
_Rows = list[tuple[int, list[str]]]
_LARGEST = {"usable_volume_m3": 300_000, "diameter_m": 150}


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    positions: dict[str, int]


def read_tank_table(path: Path) -> ImportedTanks:
    rows = read_table(path)
    header = _find_header(rows, path)
    body = [
        (line, {key: cells[at] if at < len(cells) else "" for key, at in header.positions.items()})
        for line, cells in rows
        if line > header.line and _holds_a_tank(cells, header)
    ]
    if not body:
        raise TableError((f"{path}, below line {header.line}", NO_TANKS))
    numbers = {
        key: _numbers(key, rows, body, header, path) for key in _LARGEST if key in header.positions
    }
    tanks = _tanks(body, numbers, path)
    product_heading = _plain(header.cells[header.positions["product"]])
    language = next((code for code, word in _LANGUAGES.items() if word in product_heading), None)
    remarks = ["Check each tank's seal and paint: the paper's defaults were written out."]
    if ungraded := [tank for tank in tanks if tank["product"] == "gasoline"]:
        remarks.append(_GRADE.format(ids=", ".join(str(tank["id"]) for tank in ungraded)))
        for tank in ungraded:
            tank["product"] = "winter-gasoline"
    if "inflow" in header.positions:
        remarks.append("The table's inflows were not imported: they come from logs/throughput.")
    return ImportedTanks(tanks, language or "de", remarks, [str(t["id"]) for t in ungraded])


def _tanks(
    body: list[tuple[int, dict[str, str]]], numbers: dict[str, list[float | None]], path: Path
) -> list[TankKeys]:
    """Read every row, so that one error names all the rows that need a correction."""
    tanks = []
    mistakes: list[tuple[str | Path, Text]] = []
    for at, (line, cells) in enumerate(body):
        own = {key: column[at] for key, column in numbers.items()}
        try:
            tanks.append(_tank(cells, own, f"{path}, line {line}"))
        except TableError as error:
            mistakes += error.mistakes
    if mistakes:
        raise TableError(*mistakes)
    return tanks


def _plain(text: str) -> str:
    return " ".join(folded(text).split())


def _meaning(text: str, patterns: Mapping[str, str]) -> str | None:
    return next(
        (key for key, pattern in patterns.items() if re.search(pattern, _plain(text))), None
    )


def _find_header(rows: _Rows, path: Path) -> _Header:
    for line, cells in rows:
        meanings = [_meaning(cell, _HEADINGS) for cell in cells]
        positions = {key: meanings.index(key) for key in _HEADINGS if key in meanings}
        if {"id", "product", "type", "usable_volume_m3"} <= set(positions):
            return _Header(line, cells, positions)
    raise TableError((path, NO_TANKS))


def _numbers(
    key: str, rows: _Rows, body: list[tuple[int, dict[str, str]]], header: _Header, path: Path
) -> list[float | None]:
    """Read a column in m³ or m. Its unit stands in the heading, below it, or in each cell."""
    at = header.positions[key]
    heading = header.cells[at]
    below = next((cells for line, cells in rows if line > header.line), [])
    unit = _unit_in(heading, key)
    if not unit and at < len(below) and not _holds_a_tank(below, header):
        unit = _plain(below[at]).strip("[]()- ")
    factors = []
    for line, cells in body:
        own = _plain(unit_after(cells[key]))
        factor = _factor(own or unit, key) if own or unit else 1
        if factor is None:
            reason = Text("web.import_bad_unit", value=own or unit)
            raise TableError((f'{path}, line {line if own else header.line}: "{heading}"', reason))
        factors.append(factor)
    values = parse_column([cells[key] for _, cells in body], heading, _LARGEST[key] / min(factors))
    return [
        value and round(value * factor, 6) for value, factor in zip(values, factors, strict=True)
    ]


def _unit_in(heading: str, key: str) -> str:
    if stated := re.search(r"[\[(]\s*(?:in |en )?(.*?)\s*[\])]", _plain(heading)):
        return stated[1]
    words = re.split(r"[ _,]", _plain(heading))
    at = next((at for at, word in enumerate(words) if at and _factor(word, key)), None)
    # "in 1000 l" is no unit that is known.
    return "" if at is None else " ".join(words[at - words[at - 1].isdigit() : at + 1])


def _factor(unit: str, key: str) -> float | None:
    # A table that is copied from a web page may have m<sup>3</sup>.
    known = vocabulary("levels").units.get((_QUANTITIES[key], key_of(unit.replace("sup", ""))))
    return known.factor if known else None


def _holds_a_tank(cells: list[str], header: _Header) -> bool:
    """Whether a row is a tank rather than a repeated header, a total, units or a footnote."""
    filled = [cell for cell in cells if cell and not cell.startswith(("[", "("))]
    is_total = bool(filled) and re.match(r"total|summe|somme", _plain(filled[0]))
    is_footnote = len(filled) < 2 and not (filled and len(filled[0]) < 8)
    named = (cells[at] for key in ("product", "type") if (at := header.positions[key]) < len(cells))
    measures = (
        cells[at] for key, at in header.positions.items() if key in _LARGEST and at < len(cells)
    )
    is_units = not re.search(r"\w", "".join(named)) and not any(
        re.match(r"\d", c) for c in measures
    )
    is_units = is_units and not re.search(r"\w", "".join(cells[header.positions["id"] :][:1]))
    return cells != header.cells and not (is_total or is_footnote or is_units)


def _tank(cells: dict[str, str], numbers: dict[str, float | None], place: str) -> TankKeys:
    described = [cells["type"]]
    # A column of its own says yes or no; an empty cell there says no.
    for key, word in (("membrane", "membrane"), ("balancing", "gaspendelung")):
        described += [f"{word}: {cells[key] or 'no'}"] if key in cells else []
    tank_type = type_described(_plain(", ".join(described)))
    product = _meaning(cells["product"], _PRODUCTS)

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
