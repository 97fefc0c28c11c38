"""Typical numbers of columns and deck fittings: AP-42's tables 7.1-11 to 7.1-15."""

from typing import TypeVar

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.sources import FOOT_M, ap_42
from voc_formulas._core.traced import Traced
from voc_formulas.factors._fittings import FITTINGS
from voc_formulas.tanks._inputs import TankInputs

_Row = TypeVar("_Row")

# By the greatest diameter in ft.
_COLUMNS = {85: 1, 100: 6, 120: 7, 135: 8, 150: 9, 170: 16, 190: 19, 220: 22, 235: 31, 270: 37}
_COLUMNS |= {275: 43, 290: 49, 330: 61, 360: 71, 400: 81}
# From 30 to 400 ft in steps of 10.
_LEGS = {
    "pontoon": "4 4 6 9 13 15 16 17 18 19 20 21 23 26 27 28 29 30 31 32 33 34 35 36 36 37 38 38 "
    "39 39 40 41 42 44 45 46 47 48",
    "centre": "2 4 6 7 9 10 12 16 20 24 28 33 38 42 49 56 62 69 77 83 92 101 109 118 128 138 148 "
    "156 168 179 190 202 213 226 238 252 266 281",
    "double-deck": "6 7 8 10 13 16 20 25 29 34 40 46 52 58 66 74 82 90 98 107 115 127 138 149 162 "
    "173 186 200 213 226 240 255 270 285 300 315 330 345",
}
# By diameter in ft. The drains' table ends at 300 ft, and so does any typical external roof.
_BREAKERS = {
    "pontoon": {50: 1, 100: 1, 150: 2, 200: 3, 250: 4, 300: 5},
    "double-deck": {50: 1, 100: 1, 150: 2, 200: 2, 250: 3, 300: 3},
}
_DRAINS = {50: 1, 100: 1, 150: 2, 200: 3, 250: 5, 300: 7}
_WIDEST_EXTERNAL_FT = 325
_ONE_EACH_INTERNAL = (
    "access-hatch/unbolted-ungasketed",
    "gauge-float-well/unbolted-ungasketed",
    "ladder-well/ungasketed",
    "gauge-hatch/slit-fabric",
    "vacuum-breaker/gasketed",
)
_ONE_EACH_EXTERNAL = (
    "access-hatch/bolted-gasketed",
    "guidepole-unslotted/ungasketed",
    "gauge-float-well/unbolted-ungasketed",
    "gauge-hatch/weighted-gasketed",
    "rim-vent/gasketed",
)
_LISTED, _BY_DIAMETER = (
    ap_42("table 7.1-12", "one-source"),
    ap_42("tables 7.1-13, -14", "unverified"),
)
_ONE = {
    fitting: Traced.given(1, "fitting_count", symbol="N", detail=fitting, source=_LISTED)
    for fitting in (*_ONE_EACH_INTERNAL, *_ONE_EACH_EXTERNAL)
}


def typical_columns(diameter_m: float) -> Traced | None:
    """Return the typical number of roof columns, or None beyond the table."""
    count = next((n for feet, n in _COLUMNS.items() if float(diameter_m) <= feet * FOOT_M), None)
    source = ap_42("table 7.1-11", "unverified")
    return None if count is None else Traced.given(count, "columns", symbol="N_C", source=source)


def typical_legs(diameter_m: Traced) -> Traced:
    """Compute an internal deck's typical legs: 5 + D / 10 + D² / 600, with D in ft."""
    feet = diameter_m / FOOT_M
    return _computed(5 + feet / 10 + feet**2 / 600, "leg-internal-deck/adjustable")


def columns(inputs: TankInputs) -> Traced:
    return inputs.number(
        "columns", None if inputs.has("columns") else typical_columns(inputs.diameter)
    )


def fitting_counts(inputs: TankInputs) -> dict[str, Traced]:
    """Return the tank's listed fittings, or else the typical ones."""
    if (listed := inputs.tank.fittings) is not None:
        return {
            one_of(name, "fitting", FITTINGS): checked(count, "fitting_count", "N")
            for name, count in listed.items()
        }
    inputs.assumed["fittings"] = "AP-42"
    return _internal(inputs) if inputs.tank.type == "internal-floating-roof" else _external(inputs)


def _internal(inputs: TankInputs) -> dict[str, Traced]:
    counts = {fitting: _ONE[fitting] for fitting in _ONE_EACH_INTERNAL}
    counts["column-well/builtup-cover-ungasketed"] = columns(inputs)
    if inputs.tank.columns == 0:
        # A self-supporting roof has no ladder through the deck (recalled from table 7.1-12).
        del counts["ladder-well/ungasketed"]
    counts["leg-internal-deck/adjustable"] = typical_legs(inputs.diameter)
    if inputs.tank.deck == "bolted":
        drains = (inputs.diameter / FOOT_M) ** 2 / 125
        counts["stub-drain/one-inch"] = _computed(drains, "stub-drain/one-inch")
    return counts


def _external(inputs: TankInputs) -> dict[str, Traced]:
    feet = float(inputs.diameter) / FOOT_M
    if feet >= _WIDEST_EXTERNAL_FT:
        inputs.lack("fittings")
    roof = inputs.choice("floating_roof", "pontoon")
    legs = {"leg-centre-or-double-deck/ungasketed": "double-deck"}
    if roof == "pontoon":
        legs = {
            "leg-pontoon-area/ungasketed": "pontoon",
            "leg-centre-or-double-deck/ungasketed": "centre",
        }
    by_diameter = {
        "vacuum-breaker/gasketed": _nearest(_BREAKERS[roof], feet),
        "deck-drain/open": _nearest(_DRAINS, feet),
    }
    for fitting, area in legs.items():
        table = dict(zip(range(30, 401, 10), _LEGS[area].split(), strict=True))
        by_diameter[fitting] = int(_nearest(table, feet))
    return {fitting: _ONE[fitting] for fitting in _ONE_EACH_EXTERNAL} | {
        fitting: Traced.given(n, "fitting_count", symbol="N", detail=fitting, source=_BY_DIAMETER)
        for fitting, n in by_diameter.items()
    }


def _nearest(table: dict[int, _Row], feet: float) -> _Row:
    """Return the table's row nearest to a diameter; midway between two, the larger."""
    return table[min(table, key=lambda row: (round(abs(row - feet), 6), -row))]


def _computed(count: Traced, fitting: str) -> Traced:
    source = ap_42("table 7.1-15", "one-source")
    return count.named("fitting_count", symbol="N", detail=fitting, source=source)
