"""Check a tank's strapping table and its levels against the tank's own dimensions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import pairwise
from statistics import median

from pipelines._activity.levels.gauge_checks import DIRECTIONS, Gauge
from pipelines._activity.model.completeness import Anomaly
from pipelines._activity.model.levels import LevelDay
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import day_ranges
from pipelines._settings.model.equipment import Tank

# A sloping floor or a rounded diameter explains less than this.
_STRAPPING_FACTOR = 1.25
# The heel and the freeboard come on top of the usable volume.
_LARGEST_SHELL = 1.5
_ROW_FACTOR = 1.15
_ABOVE_SHELL = 1.05
_FEWEST_DAYS_ABOVE = 3


def geometry_mismatch(gauge: Gauge) -> Anomaly | Finding | None:
    """Report a table or levels that do not fit the tank. With books it only warns."""
    return _odd_strapping(gauge) or _odd_row(gauge) or _above_shell(gauge)


def _days_with_settings(gauge: Gauge) -> Iterator[tuple[Tank, list[LevelDay]]]:
    for part in gauge.series.period.cut(gauge.tank.cut_days()):
        if days := [day for day in gauge.levels.read_days if day.day in part]:
            yield gauge.tank.on(part.first_day, "").settings, days


def _odd_strapping(gauge: Gauge) -> Anomaly | Finding | None:
    odd: dict[date, float] = {}
    kinds = []
    for tank, days in _days_with_settings(gauge):
        if found := strapping_problem(tank):
            kinds.append(found[0])
            odd |= {day.day: found[1] for day in days}
    if not odd:
        return None
    factor = float(f"{odd[min(odd)]:.2g}")
    text = Text(f"levels.{kinds[0]}", tank=gauge.tank.id, factor=factor, days=day_ranges(odd))
    return _weighed(gauge, gauge.finding("implausible-setting", "warning", text), odd)


def strapping_problem(tank: Tank) -> tuple[str, float] | None:
    """Return a message's key, and by what factor the table is off.

    It is held against an upright tank's diameter, or else against the tank's volume.
    """
    if not tank.strapping:
        return None
    (low_m, low_m3), (top_m, top_m3) = tank.strapping[0], tank.strapping[-1]
    per_metre_m3 = (top_m3 - low_m3) / (top_m - low_m)
    if area_m2 := _floor_m2(tank):
        factor = per_metre_m3 / area_m2
        fits = 1 / _STRAPPING_FACTOR <= factor <= _STRAPPING_FACTOR
        return None if fits else ("odd_strapping", factor)
    # A table that ends low goes on at its slope.
    full_m3 = top_m3 + per_metre_m3 * max((tank.height_m or 0) - top_m, 0)
    shell_m3 = max(tank.usable_volume_m3, tank.capacity_m3 or 0)
    if full_m3 < tank.usable_volume_m3 / _STRAPPING_FACTOR:
        return "odd_strapping_top", full_m3 / tank.usable_volume_m3
    return ("odd_strapping_top", top_m3 / shell_m3) if top_m3 > _LARGEST_SHELL * shell_m3 else None


def _odd_row(gauge: Gauge) -> Anomaly | Finding | None:
    for tank, days in _days_with_settings(gauge):
        if text := mistyped_strapping_row(tank):
            finding = gauge.finding("implausible-setting", "warning", text)
            return _weighed(gauge, finding, {day.day: math.nan for day in days})
    return None


def mistyped_strapping_row(tank: Tank) -> Text | None:
    """Name a row that makes one step far too steep and the next far too flat, as no shell does."""
    table = tank.strapping or ()
    slopes = [(b_m3 - a_m3) / (b_m - a_m) for (a_m, a_m3), (b_m, b_m3) in pairwise(table)]
    for place, both in enumerate(pairwise(slopes) if len(slopes) > 2 else ()):
        others = slopes[:place] + slopes[place + 2 :]
        if max(both) > _ROW_FACTOR * max(others) and min(both) * _ROW_FACTOR < median(others):
            level_m, volume_m3 = table[place + 1]
            return Text("levels.odd_strapping_row", tank=tank.id, level_m=level_m, m3=volume_m3)
    return None


def _above_shell(gauge: Gauge) -> Anomaly | Finding | None:
    above = [
        (day, tank)
        for tank, days in _days_with_settings(gauge)
        for day in days
        if _is_above_shell(day, tank)
    ]
    if len(above) < _FEWEST_DAYS_ABOVE:
        return None
    highest, tank = max(above, key=lambda pair: pair[0].max_stock_m3 or 0)
    text = Text(
        "levels.above_shell",
        tank=tank.id,
        days=day_ranges([day.day for day, _ in above]),
        read_m3=highest.max_stock_m3,
        volume_m3=tank.usable_volume_m3,
    )
    finding = gauge.finding("implausible-records", "warning", text)
    finding = replace(finding, file=highest.file, sheet=highest.sheet, line=highest.line)
    # If these are another tank's levels, the lower ones are too.
    return _weighed(gauge, finding, {day.day: math.nan for day in gauge.levels.read_days})


def _is_above_shell(day: LevelDay, tank: Tank) -> bool:
    """Tell whether the day's level lies above ``height_m``, or its stock above ``capacity_m3``."""
    stock_m3 = day.max_stock_m3 or 0
    if stock_m3 <= _ABOVE_SHELL * tank.usable_volume_m3:
        return False
    height_m = tank.diameter_m if tank.orientation == "horizontal" else tank.height_m
    is_too_high = (day.mean_level_m or 0) > _ABOVE_SHELL * (height_m or math.inf)
    return is_too_high or stock_m3 > _ABOVE_SHELL * (tank.capacity_m3 or math.inf)


def _floor_m2(tank: Tank) -> float | None:
    is_upright = tank.orientation != "horizontal"
    return math.pi * tank.diameter_m**2 / 4 if tank.diameter_m and is_upright else None


def _weighed(gauge: Gauge, finding: Finding, factors: dict[date, float]) -> Anomaly | Finding:
    """Let the finding block where the levels, too large by these factors, give the flows."""
    if not (fed := [day for day in gauge.fed_days if day.day in factors]):
        return finding
    added = {
        direction: {day.day: day.gauged_m3(direction) * (1 / factors[day.day] - 1) for day in fed}
        for direction in DIRECTIONS
    }
    return Anomaly(replace(finding, severity="blocking"), (gauge.correction(added),))
