"""Reads a tank table laid out like the CARBURA paper's table 1."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Language
from pipelines._ingest.parsing.small_table import parse_column, read_table
from pipelines._ingest.sources.vocabulary import folded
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
_UNITS = {
    "usable_volume_m3": {
        r"m\W*(sup\W*)?3|cbm": 1,
        r"l|lt|ltr|lit(er|re|ri)[ns]?": 0.001,
        "hl": 0.1,
    },
    "diameter_m": {r"m|met(er|re|ri)s?": 1, "cm": 0.01, "mm": 0.001},
}
_GRADE = (
    'Tanks {ids} hold gasoline of no stated grade. "winter-gasoline" was written, which emits '
    'more: correct it where they hold "summer-gasoline".'
)
_Rows = list[tuple[int, list[str]]]
_LARGEST = {"usable_volume_m3": 300_000, "diameter_m": 150}


class TankTableError(UserError):
    """A mistake in the table, with the parts from which the app words it in other languages."""

    def __init__(self, message: str, kind: str, value: str = "", tank: str = "") -> None:
        super().__init__(message)
        self.kind, self.value, self.tank = kind, value, tank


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
        raise TankTableError(
            f"{path} has no tank below its header on line {header.line}.", "header"
        )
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
    tanks, errors = [], []
    for at, (line, cells) in enumerate(body):
        own = {key: column[at] for key, column in numbers.items()}
        try:
            tanks.append(_tank(cells, own, f"{path}, line {line}"))
        except TankTableError as error:
            errors.append(error)
    if errors:
        first = errors[0]
        raise TankTableError("\n".join(map(str, errors)), first.kind, first.value, first.tank)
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
    raise TankTableError(
        f"{path} has no header like the CARBURA paper's table 1. Head its columns Tank, Produkt, "
        "Nutzvolumen [m³], Tanktyp and Durchmesser [m]; or Rés. no, Produit, Volume utile [m³], "
        "Type de réservoir and Diamètre [m].",
        "header",
    )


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
        own = (
            re.sub(r"^[\d\W]*(e[-+]?\d+)?\s*", "", _plain(cells[key]))
            if re.match(r"\d", cells[key])
            else ""
        )
        factor = _factor(own or unit, key) if own or unit else 1
        if factor is None:
            raise TankTableError(
                f'{path}, line {line if own else header.line}: "{heading}": the unit '
                f'"{own or unit}" is not known. Give volumes in m³, hl or l, and diameters in m.',
                "unit",
                own or unit,
            )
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
    known = _UNITS[key].items()
    return next((f for name, f in known if re.fullmatch(rf"(?:{name})\W*(sup\W*)?", unit)), None)


def _holds_a_tank(cells: list[str], header: _Header) -> bool:
    """Whether a row is a tank rather than a repeated header, a total, units or a footnote."""
    filled = [cell for cell in cells if cell and not cell.startswith(("[", "("))]
    is_total = bool(filled) and re.match(r"total|summe|somme", _plain(filled[0]))
    is_footnote = len(filled) < 2 and not (filled and len(filled[0]) < 8)
    named = (cells[at] for key in ("product", "type") if (at := header.positions[key]) < len(cells))
    measures = (
        cells[at] for key, at in header.positions.items() if key in _UNITS and at < len(cells)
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
    if not cells["id"]:
        raise TankTableError(f"{place}: the tank has no number. Give it one.", "id")
    if product is None:
        raise TankTableError(
            f'{place}: the product "{cells["product"]}" is not known. Write Sommerbenzin, '
            "Winterbenzin, Flugpetrol, Diesel, Heizöl, Ethanol or leer, or their French names.",
            "product",
            cells["product"],
            cells["id"],
        )
    if tank_type is None:
        raise TankTableError(
            f'{place}: the type "{cells["type"]}" is not clear. Write Schwimmdachtank, or '
            "Festdachtank mit Membrane, ohne Membrane or mit Gaspendelung, or their French names.",
            "type",
            cells["type"],
            cells["id"],
        )
    tank: TankKeys = {"id": cells["id"].removesuffix(".0"), "type": tank_type, "product": product}
    for key in _LARGEST:
        needed = key == "usable_volume_m3" or tank_type.endswith("floating-roof")
        if (number := numbers.get(key)) and 0 < number <= _LARGEST[key]:
            tank[key] = number
        elif needed or cells.get(key, "").strip("-– "):
            raise TankTableError(
                f'{place}: {key} is "{cells.get(key, "")}". Give a number up to {_LARGEST[key]}.',
                key,
                cells.get(key, ""),
                cells["id"],
            )
    return tank
