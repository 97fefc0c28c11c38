"""The settings that bear on a tank's level readings, and no others: they key the cache."""

import math
from dataclasses import dataclass
from datetime import date

from pipelines._activity.equipment_periods import tank_periods
from pipelines._core.periods import Period
from pipelines._settings.model.equipment import Tank
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas.factors import PUBLISHED

# Rounded figures for the cubic expansion near 15 °C.
_EXPANSION_PER_K = {"gasoline": 0.0012, "jet-fuel": 0.00095, "heavy": 0.00085}
_OTHER_EXPANSION_PER_K = 0.001
_SEGMENT_STEPS = 200

Strapping = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class GaugeSettings:
    """What holds for one tank from ``first_day`` on."""

    first_day: date
    usable_m3: float
    strapping: Strapping
    """Level and volume, as stated or of a cylinder; empty if the shape is unknown."""
    shell_m3: float
    """The most that the settings let the tank hold."""
    deadband_m3: float | None
    expansion_per_k: float
    leg_height_m: float | None
    """None without a floating roof."""
    is_empty: bool
    """It is stated to be empty or out of service."""
    may_run_low: bool
    """A waiver says that levels at the very bottom of the tank are no wrong unit."""


def gauge_settings(site: Site, tank: Tank, year: Period) -> tuple[GaugeSettings, ...]:
    """Return the tank's settings for each of its periods."""
    days = (period.first_day for period in tank_periods(site, tank, year))
    return tuple(_on(site, tank.on(day, "").settings, day) for day in days)


def leg_height_m(tank: Tank) -> float | None:
    """Return the height of the tank's landed roof, or None if it has no floating roof."""
    if not tank.type.endswith("floating-roof"):
        return None
    return tank.leg_height_m or float(PUBLISHED["landing/leg-height"])


def _on(site: Site, tank: Tank, day: date) -> GaugeSettings:
    fuel = fuel_of(site, tank.product, day) or ""
    waived = {(waiver.year, waiver.code, waiver.subject) for waiver in site.waivers}
    return GaugeSettings(
        day,
        tank.usable_volume_m3,
        _strapping(tank),
        max(tank.usable_volume_m3, tank.capacity_m3 or 0),
        tank.level_deadband_m3,
        _EXPANSION_PER_K.get(fuel, _OTHER_EXPANSION_PER_K),
        leg_height_m(tank),
        tank.product == "empty" or not tank.in_service(day),
        (day.year, "implausible-records", f"tank/{tank.id}") in waived,
    )


def _strapping(tank: Tank) -> Strapping:
    if tank.strapping:
        return tuple((level_m, volume_m3) for level_m, volume_m3 in tank.strapping)
    if tank.diameter_m is None:
        return ()
    radius_m = tank.diameter_m / 2
    if tank.orientation != "horizontal":
        return (0, 0), (1, math.pi * radius_m**2)
    if tank.length_m is None:
        return ()
    # A lying cylinder's liquid is a circular segment, here by half its central angle.
    angles = (math.pi * step / _SEGMENT_STEPS for step in range(_SEGMENT_STEPS + 1))
    rows = [
        (radius_m * (1 - math.cos(a)), tank.length_m * radius_m**2 * (a - math.sin(2 * a) / 2))
        for a in angles
    ]
    # Above the shell it goes on at the mean slope, so that a wrong unit stays visible.
    return *rows, (2 * rows[-1][0], 2 * rows[-1][1])
