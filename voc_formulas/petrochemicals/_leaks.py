"""Fugitive emissions at the four levels of section 8.2 of the SME guide (EPA-453/R-95-017)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self, get_args

from voc_formulas._core.ranges import NotApplicableError, OutsideRangeError, checked, one_of
from voc_formulas._core.sources import Source, sme_guide
from voc_formulas._core.traced import Traced, maximum, total
from voc_formulas.factors import PUBLISHED, Factors

_SOURCE = sme_guide("8.2")
_LEAKING_FROM_PPM = 10_000
Component = Literal[
    "valve",
    "pump",
    "compressor",
    "relief-valve",
    "agitator",
    "connector",
    "flange",
    "open-ended-line",
    "sampling-connection",
    "other",
]
Service = Literal["gas", "light-liquid", "heavy-liquid", "all"]
Industry = Literal["chemical", "terminal"]
LeakLevel = Literal["average", "leak-no-leak", "correlation"]
_NEXT_COMPONENT = {
    "flange": "connector",
    "open-ended-line": "connector",
    "sampling-connection": "open-ended-line",
    "other": "pump",
}
_A_COLUMN = {"average": "", "leak-no-leak": "/leak", "correlation": "/a"}


@dataclass(frozen=True)
class Readings:
    """Screening values of like components, each with the hours for which it stands."""

    ppm: Sequence[float]
    hours: Sequence[float]
    detail: str = ""
    cite: Callable[[list[int]], Source | None] = lambda positions: None
    """Where the readings at these positions come from."""

    def __post_init__(self) -> None:
        if len(self.ppm) != len(self.hours):
            raise ValueError("each reading needs its hours")
        for name, values in (("ppm", self.ppm), ("hours", self.hours)):
            for value in values:
                if not 0 <= value < math.inf:
                    raise OutsideRangeError(name, value, "≥ 0")

    @cached_property
    def point_hours(self) -> Traced:
        return self._hours(self._within(0, math.inf), "point_hours", "t")

    def _within(self, lowest: float, below: float) -> list[int]:
        return [n for n, ppm in enumerate(self.ppm) if lowest <= ppm < below and self.hours[n]]

    def _hours(self, positions: list[int], name: str, symbol: str) -> Traced:
        hours = math.fsum(self.hours[n] for n in positions)
        return Traced(hours, name, symbol, self.detail, self.cite(positions))

    def _at_rate(self, positions: list[int], kg_h: float, name: str, symbol: str) -> list[Traced]:
        return [kg_h * self._hours(positions, name, symbol)] if positions else []

    def _mass(self, terms: list[Traced]) -> Traced:
        return total(terms).named("leak_kg", symbol="E", detail=self.detail, source=_SOURCE)


@dataclass(frozen=True)
class Correlation:
    """a · ppm^b in kg/h, with the rates for a reading of 0 and for one at the end of the scale."""

    a: float
    b: float
    default_zero_kg_h: float
    pegged_kg_h: float
    pegged_ppm: float = 100_000

    @classmethod
    def published(
        cls, row: str, pegged_ppm: Literal[10000, 100000] = 100_000, factors: Factors = PUBLISHED
    ) -> Self:
        """Build the published correlation of a ``row``, which comes from ``leak_row``."""
        a, b, zero = (factors[f"{row}/{key}"] for key in ("a", "b", "zero"))
        return cls(a, b, zero, factors[f"{row}/pegged-{pegged_ppm}"], pegged_ppm)


def per_point_kg(points: float, kg_point_a: float, year_share: float = 1) -> Traced:
    """E = N · e, with one yearly figure for every point. The process of table 1:

    >>> per_point_kg(45_000, 50)
    2250000.0
    """
    mass = checked(points, "points", "N") * checked(kg_point_a, "kg_point_a", "e")
    if isinstance(year_share, Traced) or year_share != 1:
        mass *= checked(year_share, "year_share", "y", at_most=1)
    return mass.named("leak_kg", symbol="E", source=_SOURCE)


def average_kg(row: str, point_hours: float, *, factors: Factors = PUBLISHED) -> Traced:
    """E = e · t, whatever the components' state.

    >>> round(average_kg("leaks/average/chemical/valve/gas", 100 * 8000))
    4776
    """
    mass = factors[row] * checked(point_hours, "point_hours", "t")
    return mass.named("leak_kg", symbol="E", source=_SOURCE)


def leak_no_leak_kg(row: str, readings: Readings, *, factors: Factors = PUBLISHED) -> Traced:
    """E = e_L · t_L + e_N · t_N, where a component leaks from 10 000 ppm.

    >>> row = "leaks/leak-no-leak/chemical/valve/gas"
    >>> round(leak_no_leak_kg(row, Readings([10_000, 9999], [1000, 1000])), 3)
    78.331
    """
    leaking = readings._within(_LEAKING_FROM_PPM, math.inf)
    tight = readings._within(0, _LEAKING_FROM_PPM)
    terms = readings._at_rate(leaking, factors[f"{row}/leak"], "leaking_hours", "t_L")
    terms += readings._at_rate(tight, factors[f"{row}/no-leak"], "not_leaking_hours", "t_N")
    return readings._mass(terms)


def correlation_kg(curve: Correlation, readings: Readings) -> Traced:
    """E = a · C^b · t_C + e_0 · t_0 + e_p · t_p.

    C = (Σ t · ppm^b / Σ t)^(1/b) is the one reading that emits as much as all those on the scale.
    So the result is the sum over the points, and its trace stays small.

    >>> round(correlation_kg(Correlation(1e-3, 0.5, 1e-6, 0.1), Readings([100, 400], [10, 10])), 6)
    0.3
    """
    smallest = math.ulp(0)
    a = checked(curve.a, "leak_coefficient_kg_h", "a")
    b = checked(curve.b, "leak_exponent", "b", at_least=0.1, at_most=2)
    zero = checked(curve.default_zero_kg_h, "default_zero_kg_h", "e_0")
    pegged = checked(curve.pegged_kg_h, "pegged_kg_h", "e_p")
    terms = []
    if on_scale := readings._within(smallest, curve.pegged_ppm):
        hours, power = readings._hours(on_scale, "on_scale_hours", "t_C"), float(b)
        summed = math.fsum(readings.hours[n] * readings.ppm[n] ** power for n in on_scale)
        ppm = (summed / float(hours)) ** (1 / power)
        terms = [a * Traced(ppm, "equivalent_ppm", "C", readings.detail, hours.source) ** b * hours]
    terms += readings._at_rate(readings._within(0, smallest), zero, "zero_hours", "t_0")
    off_scale = readings._within(curve.pegged_ppm, math.inf)
    return readings._mass(terms + readings._at_rate(off_scale, pegged, "pegged_hours", "t_p"))


def extrapolated_kg(leak_kg: float, measured_points: float, points: float) -> Traced:
    """The points without a reading, each at the mean of those that have one.

    >>> extrapolated_kg(100, measured_points=20, points=100)
    400.0
    """
    measured = checked(measured_points, "measured_points", "n", above=0)
    others = maximum(checked(points, "points", "N") - measured, 0)
    mass = checked(leak_kg, "leak_kg", "E") / measured * others
    return mass.named("extrapolated_kg", symbol="E_x", source=_SOURCE)


def leak_row(
    level: LeakLevel, component: Component, service: Service, industry: Industry = "chemical"
) -> str:
    """The row's id among the factors. Where a table has none, the nearest stands in.

    That is the same component in light liquid or else gas; then a connector for a joint or an open
    end, and "other" or else a pump for the rest. The terminals' averages count open ends and
    sampling points as "other" (recalled from table 2-3).

    >>> leak_row("correlation", "compressor", "gas")
    'leaks/correlation/chemical/pump/light-liquid'
    """
    column = _A_COLUMN[one_of(level, "level", get_args(LeakLevel))]
    table = f"leaks/{level}/{one_of(industry, 'industry', get_args(Industry))}"
    one_of(service, "service", get_args(Service))
    name: str = one_of(component, "component", get_args(Component))
    if table == "leaks/average/terminal" and name in ("open-ended-line", "sampling-connection"):
        name = "other"
    for _ in get_args(Component):
        for ending in (f"/{service}", "", "/light-liquid", "/gas"):
            if f"{table}/{name}{ending}{column}" in PUBLISHED:
                return f"{table}/{name}{ending}"
        name = _NEXT_COMPONENT.get(name, "other")
    raise NotApplicableError("industry")
