"""Reads a tank table laid out like the CARBURA paper's table 1."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Language
from pipelines._ingest.parsing.small_table import parse_column, read_table
from pipelines._ingest.sources.vocabulary import folded
from pipelines._scaffold.init.template import ImportedTanks, TankKeys

# Patterns on lower-case text without accents. The first that matches wins.
_HEADINGS = {
    "inflow": r"einlager|auslager|umschlag|entree|sortie|entrat|uscit|flow|/a\b",
    "product": r"produ[kic]t|prodotto",
    "type": r"typ|tipo|bauart",
    "usable_volume_m3": r"volum|inhalt|capacit",
    "diameter_m": r"durchmesser|diamet|ø",
    "id": r"^(tank|res|bac|citerne|serbatoio|id|nr|no|n°)",
}
_PRODUCTS = {
    "summer-gasoline": r"sommer|\bete\b|estiva|summer",
    "winter-gasoline": r"winter|hiver|invernale",
    "jet-fuel": r"flugpetrol|aviation|aviazione|jet|[kc]h?eros",
    "heating-oil": r"heizol|heizoel|chauffage|mazout|fioul|riscaldamento|heating",
    "diesel": r"diesel|gazole",
    "ethanol": r"^(bio)?eth?anolo?$",
    "empty": r"^(leer|vide|vuoto|empty)$",
}
_WITHOUT = r"(?<!ohne )(?<!sans )(?<!senza )(?<!without )(?<!no )"
_TYPES = {
    "vapour-balanced": _WITHOUT + r"(gaspend|equilibrage|ricircolo|vapou?r.balanc)",
    "fixed-roof": r"\b(ohne|sans|senza|without|no) (\w+ )?\w*(membran|schwimmdecke|ecran)",
    "internal-floating-roof": r"membran|schwimmdecke|ecran flottant|intern|interieur|innenlieg",
    "domed-floating-roof": r"(schwimmdach|flottant|galleggiante).*(kuppel|dome|cupola)|domed",
    "external-floating-roof": r"schwimmdach|toit flottant|galleggiante|floating.roof",
}
# A closed roof may be vapour-balanced, which is a hundred tonnes a year of difference.
_OPEN_FIXED_ROOF = r"^(?!.*(geschlossen|ferme|chiuso|closed|druck|pression)).*(festdach|fixe|fisso)"
_LANGUAGES: dict[Language, str] = {"fr": "produit", "it": "prodotto", "en": "product"}
_METRIC_UNIT = {"usable_volume_m3": r"m\W*(sup\W*)?3", "diameter_m": r"m"}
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
        raise UserError(f"{path} has no tank below its header on line {header.line}.")
    numbers = {
        key: parse_column([cells[key] for _, cells in body], header.cells[at], _LARGEST[key])
        for key, at in header.positions.items()
        if key in _LARGEST
    }
    tanks = [
        _tank(cells, {key: column[n] for key, column in numbers.items()}, f"{path}, line {line}")
        for n, (line, cells) in enumerate(body)
    ]
    product_heading = _plain(header.cells[header.positions["product"]])
    language = next((code for code, word in _LANGUAGES.items() if word in product_heading), None)
    remarks = ["Check each tank's seal and paint: the paper's defaults were written out."]
    if "inflow" in header.positions:
        remarks.append("The table's inflows were not imported: they come from logs/throughput.")
    return ImportedTanks(tanks, language or "de", remarks)


def _plain(text: str) -> str:
    return " ".join(folded(text).split())


def _meaning(text: str, patterns: Mapping[str, str]) -> str | None:
    return next(
        (key for key, pattern in patterns.items() if re.search(pattern, _plain(text))), None
    )


def _find_header(rows: list[tuple[int, list[str]]], path: Path) -> _Header:
    for line, cells in rows:
        meanings = [_meaning(cell, _HEADINGS) for cell in cells]
        positions = {key: meanings.index(key) for key in _HEADINGS if key in meanings}
        if {"id", "product", "type", "usable_volume_m3"} <= set(positions):
            for key, unit in _METRIC_UNIT.items():
                _check_unit(cells[positions[key]] if key in positions else "", unit, path, line)
            return _Header(line, cells, positions)
    raise UserError(
        f"{path} has no header like the CARBURA paper's table 1. Head its columns Tank, Produkt, "
        "Nutzvolumen [m³], Tanktyp and Durchmesser [m]; or Rés. no, Produit, Volume utile [m³], "
        "Type de réservoir and Diamètre [m]."
    )


def _check_unit(heading: str, unit: str, path: Path, line: int) -> None:
    stated = re.search(r"[\[(]\s*(.*?)\s*[\])]", _plain(heading))
    if stated and not re.fullmatch(unit + r"\W*(sup\W*)?", stated[1]):
        raise UserError(f'{path}, line {line}: "{heading}": give volumes in m³ and diameters in m.')


def _holds_a_tank(cells: list[str], header: _Header) -> bool:
    """Whether a row is a tank rather than a repeated header, a total, units or a footnote."""
    filled = [cell for cell in cells if cell and not cell.startswith(("[", "("))]
    is_total = bool(filled) and re.match(r"total|summe|somme", _plain(filled[0]))
    is_footnote = len(filled) < 2 and not (filled and len(filled[0]) < 8)
    return cells != header.cells and not is_total and not is_footnote


def _tank(cells: dict[str, str], numbers: dict[str, float | None], place: str) -> TankKeys:
    tank_type = _meaning(cells["type"], _TYPES) or _meaning(
        cells["type"], {"fixed-roof": _OPEN_FIXED_ROOF}
    )
    product = _meaning(cells["product"], _PRODUCTS)
    if not cells["id"]:
        raise UserError(f"{place}: the tank has no number. Give it one.")
    if product is None:
        raise UserError(
            f'{place}: the product "{cells["product"]}" is not known. Write Sommerbenzin, '
            "Winterbenzin, Flugpetrol, Diesel, Heizöl, Ethanol or leer, or their French names."
        )
    if tank_type is None:
        raise UserError(
            f'{place}: the type "{cells["type"]}" is not known. Write Schwimmdachtank, or '
            "Festdachtank mit Membrane, ohne Membrane or mit Gaspendelung, or their French names."
        )
    tank: TankKeys = {"id": cells["id"].removesuffix(".0"), "type": tank_type, "product": product}
    for key in _LARGEST:
        needed = key == "usable_volume_m3" or tank_type.endswith("floating-roof")
        if (number := numbers.get(key)) and 0 < number <= _LARGEST[key]:
            tank[key] = number
        elif needed or cells.get(key, "").strip("-– "):
            raise UserError(
                f'{place}: {key} is "{cells.get(key, "")}". Give a number up to {_LARGEST[key]}.'
            )
    return tank
