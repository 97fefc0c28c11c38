"""One tank's readings of one year as arrays, and their conversion to cubic metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from pipelines._activity.levels.gauge_settings import GaugeSettings, Strapping
from pipelines._core.instrument_faults import (
    HOUR_S,
    WEEK_S,
    Fault,
    Floats,
    Instrument,
    Ints,
    Mask,
    find_faults,
    quick_median,
)

VOLUME, HEIGHT, SHARE, NO_LEVEL = range(4)
_FROZEN_S = 12 * HOUR_S
_STANDARD_C = 15


@dataclass(frozen=True)
class Readings:
    """In order of time."""

    time_s: Floats
    day: Ints
    """Counted from 1 January."""
    measure: Ints
    value: Floats
    """In m³, m or per cent, by the measure."""
    temperature_c: Floats
    table: Ints
    """The number of the file and sheet."""
    line: Ints
    volume_m3: Floats
    """NaN for a height in a tank of unknown shape."""

    def __len__(self) -> int:
        return len(self.time_s)

    def take(self, rows: Mask | Ints) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})


@dataclass(frozen=True)
class GaugedYear:
    """The days that count, and one tank's settings on them."""

    midnights_s: Floats
    """One more than there are days."""
    periods: Sequence[GaugeSettings]

    @property
    def days(self) -> int:
        return len(self.midnights_s) - 1

    @property
    def usable_m3(self) -> float:
        return max(each.usable_m3 for each in self.periods)

    def first_days(self) -> list[int]:
        return [(each.first_day - self.periods[0].first_day).days for each in self.periods]

    def parts(self, day: Ints) -> list[tuple[GaugeSettings, slice]]:
        """Split readings, given by their days, into the periods."""
        bounds = [*np.searchsorted(day, self.first_days()), len(day)]
        return [(each, slice(*bounds[n : n + 2])) for n, each in enumerate(self.periods)]


def readings_of(columns: dict[str, Any], year: GaugedYear) -> Readings:
    """Sort a tank's rows, and give each level its volume and the temperature of its time."""
    order = np.arange(len(columns["time_s"]))
    if (np.diff(columns["time_s"]) <= 0).any():
        order = np.lexsort((columns["line"], columns["table_no"], columns["time_s"]))
    time_s = columns["time_s"][order]
    temperature_c = _sound_temperatures_c(time_s, columns["temperature_c"][order])
    has_level, is_known = columns["measure"][order] != NO_LEVEL, ~np.isnan(temperature_c)
    if is_known.any() and not is_known.all():
        temperature_c = np.interp(time_s, time_s[is_known], temperature_c[is_known])
    order, time_s = order[has_level], time_s[has_level]
    day = np.searchsorted(year.midnights_s, time_s, side="right") - 1
    measure, value = columns["measure"][order], columns["value"][order]
    volume_m3 = np.empty(len(value))
    for settings, part in year.parts(day):
        volume_m3[part] = _volumes_m3(measure[part], value[part], settings)
    table, line = columns["table_no"][order], columns["line"][order]
    return Readings(time_s, day, measure, value, temperature_c[has_level], table, line, volume_m3)


def _sound_temperatures_c(time_s: Floats, logged_c: Floats) -> Floats:
    faults = find_faults(time_s, logged_c, Instrument(WEEK_S))
    is_stuck = faults == Fault.STUCK
    # Temperatures that mostly repeat are rounded or entered by hand.
    if is_stuck.sum() > np.isfinite(logged_c).sum() / 2:
        faults[is_stuck] = Fault.NONE
    return np.where(faults, np.nan, logged_c)


def gauge_faults(readings: Readings, year: GaugedYear) -> Ints:
    """Return each reading's ``Fault``. Heights are judged as logged, as a table bends a line."""
    values, full = np.where(readings.value > 0, readings.volume_m3, 0), year.usable_m3
    if (readings.measure == HEIGHT).all():
        shapes = (each.strapping for each in year.periods if each.strapping)
        values, full = readings.value, max(_heights_m(np.array([full]), each)[0] for each in shapes)
    faults = find_faults(readings.time_s, values, Instrument(_FROZEN_S, capacity=full)).astype(int)
    bounds = pairwise([*year.first_days(), year.days])
    for settings, (start, end) in zip(year.periods, bounds, strict=True):
        # An empty tank's zero is true, also on the days when it is drained and refilled.
        if settings.is_empty:
            is_near = (readings.day >= start - 1) & (readings.day <= end)
            faults[is_near & (faults == Fault.ZERO)] = Fault.NONE
    return faults


def _volumes_m3(measure: Ints, value: Floats, settings: GaugeSettings) -> Floats:
    volume_m3, is_height = value.copy(), measure == HEIGHT
    volume_m3[measure == SHARE] *= settings.usable_m3 / 100
    volume_m3[is_height] = _looked_up(value[is_height], settings.strapping)
    return volume_m3


def conversion_steps_m3(readings: Readings, stock_m3: Floats, year: GaugedYear) -> Floats:
    """Return, for each reading, what changes of the settings have added to the stock so far.

    A step is what the last reading before a change gains when it is converted the new way.
    """
    steps_m3 = np.zeros(len(readings))
    for settings, part in year.parts(readings.day):
        if 0 < part.start < part.stop:
            first, last = part.start, part.start - 1
            (new_m3,) = _volumes_m3(
                readings.measure[last:first], readings.value[last:first], settings
            )
            old_m3, next_m3 = readings.volume_m3[[last, first]]
            # A gauge in per cent may have been set to the new volume at the same time.
            is_reset = readings.measure[last] == SHARE and (
                abs(next_m3 - old_m3) < abs(next_m3 - new_m3)
            )
            if not is_reset and not np.isnan(new_m3):
                steps_m3[first:] += (new_m3 - old_m3) * (stock_m3[last] / old_m3 if old_m3 else 1)
    return steps_m3


def heights_m(readings: Readings, year: GaugedYear) -> Floats:
    """Return each reading's height of liquid; NaN where the tank's shape does not give it."""
    heights = np.empty(len(readings))
    for settings, part in year.parts(readings.day):
        heights[part] = _heights_m(readings.volume_m3[part], settings.strapping)
    return np.where(readings.measure == HEIGHT, readings.value, heights)


def _heights_m(volume_m3: Floats, table: Strapping) -> Floats:
    return _looked_up(volume_m3, tuple((m3, level_m) for level_m, m3 in table))


def _looked_up(keys: Floats, table: Strapping) -> Floats:
    """Interpolate in a table, and go on at its first and last slope beyond its ends."""
    if not table:
        return np.full(len(keys), np.nan)
    xs, ys = np.array(table).T
    slopes = np.diff(ys) / np.diff(xs)
    beyond = np.minimum(keys - xs[0], 0) * slopes[0] + np.maximum(keys - xs[-1], 0) * slopes[-1]
    return np.asarray(np.interp(keys, xs, ys) + beyond)


def at_15_c(readings: Readings, year: GaugedYear) -> Floats | None:
    """Return the volumes at 15 °C, or None without temperatures.

    A logged volume may be at 15 °C already. It is, if the correction makes it less steady.
    """
    if np.isnan(readings.temperature_c).any():
        return None
    corrected = readings.volume_m3.copy()
    for settings, part in year.parts(readings.day):
        corrected[part] /= 1 + settings.expansion_per_k * (
            readings.temperature_c[part] - _STANDARD_C
        )
    if (readings.measure == VOLUME).all():
        grid = np.arange(readings.time_s[0], readings.time_s[-1], 6 * HOUR_S)
        at = np.unique(np.searchsorted(readings.time_s, grid))
        if len(at) > 8:
            before, after = (
                np.quantile(np.abs(np.diff(each[at], 2)), 0.25)
                for each in (readings.volume_m3, corrected)
            )
            if after > 1.5 * before + 1e-9:
                return readings.volume_m3
    return corrected


def usual_step_s(time_s: Floats) -> float:
    steps = np.diff(time_s)
    return quick_median(steps[steps > 0]) if steps.any() else 0
