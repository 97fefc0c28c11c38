"""One quantity's days: their statistics, faults, and the finding on a problem in them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from statistics import median

import numpy as np

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.instrument_faults import DAY_S, Fault, Instrument, find_faults
from pipelines._core.periods import Period, day_ranges
from pipelines._weather.hot_days import WARM_MONTHS
from pipelines._weather.means import AIR_TEMPERATURE, MOST_MISSING_SHARE, QUANTITY_OF_MEAN
from pipelines._weather.readings import place_of
from pipelines._weather.year_days import YearDays

Values = dict[date, float]
"""One quantity's values, in order of their days."""
_FEWEST_CHANGES = 20
_FEWEST_VALUES = 12
_QUANTITIES_OF_FIGURE = {name: {quantity} for name, quantity in QUANTITY_OF_MEAN.items()} | {
    "hot_days": {"tmax_c"},
    AIR_TEMPERATURE: {"tmax_c", "tmin_c"},
}
# Half of the usual change from one day to the next, or less.
LEAST_STEPS = {"tmax_c": 0.8, "tmin_c": 0.8, "wind_m_s": 0.2, "solar_j_cm2": 50.0}
# Geneva's maxima of 1971 to 2024 repeat on at most 3 days in a row, or 8 in whole degrees.
_STUCK_DAYS, _STUCK_DAYS_IF_WHOLE = 6, 12
# km/h and tenths. The other quantities' seasons hide a step, so their units are judged by bounds.
_UNIT_FACTORS = {"wind_m_s": (3.6, 10)}


def runs(values: Values) -> Iterator[list[date]]:
    """Yield each stretch of consecutive days with one and the same value."""
    numbered = enumerate(values)
    for _, run in groupby(numbered, lambda n: (values[n[1]], n[1].toordinal() - n[0])):
        yield [day for _, day in run]


def steps(values: Values) -> list[float]:
    """Return the size of each change from one day to the next."""
    following = ((value, values.get(day + timedelta(days=1))) for day, value in values.items())
    return [abs(later - value) for value, later in following if later is not None]


def varies(values: Values, least_step: float) -> bool:
    """Return whether the values change from day to day as measured weather does.

    Planning figures, monthly means and smooth curves do not. Their shape proves nothing.
    """
    changes = [step for step in steps(values) if step]
    is_rich = len(changes) >= _FEWEST_CHANGES and len(set(values.values())) >= _FEWEST_VALUES
    return is_rich and median(changes) >= least_step


def in_months(values: Values, months: Collection[int]) -> Values:
    return {day: value for day, value in values.items() if day.month in months}


def by_month(values: Values) -> list[Values]:
    return [in_months(values, [month]) for month in sorted({day.month for day in values})]


@dataclass(frozen=True)
class Problem:
    text: Text
    """What is wrong, the likely cause and the fix."""
    quantities: tuple[str, ...]
    """Those that it spoils. The finding points at a row of the first."""
    days: frozenset[date]
    is_grave: bool
    """Whether the readings cannot be right, rather than only being unlikely."""
    could_change_hot_days: bool = True
    is_wrong_unit: bool = False
    """Whether the temperatures are not in °C. Their gaps then have the same cause."""
    is_gap: bool = False
    """Whether the values are possible ones, so that a mean bears as many as of missing days."""

    def affects(self, figure: str, period: Period) -> bool:
        if figure == "hot_days" and not self.could_change_hot_days:
            return False
        is_of_it = not _QUANTITIES_OF_FIGURE[figure].isdisjoint(self.quantities)
        may_lack = MOST_MISSING_SHARE * period.days if self.is_gap and figure != "hot_days" else 0
        return is_of_it and sum(day in period for day in self.days) > may_lack

    def warning(self, year: YearDays, needed_by: str | None = None) -> Finding:
        series = year.weather[self.quantities[0]]
        readings = [series[day] for day in sorted(self.days) if day in series]
        files = ", ".join(list(dict.fromkeys(each.rows[0].file for each in readings))[:3])
        text = self.text + Text("weather.problem", files=files, days=day_ranges(self.days))
        place = place_of(readings[0])
        return Finding(
            "weather-implausible", "warning", text, year.period.year, *place, needed_by=needed_by
        )


def faulty_stretches(quantity: str, values: Values) -> Iterator[Problem]:
    """Yield the days of each kind of instrument fault."""
    if not varies(values, LEAST_STEPS[quantity]):
        return
    is_whole = all(float(value).is_integer() for value in values.values())
    fewest = _STUCK_DAYS_IF_WHOLE if is_whole or quantity == "wind_m_s" else _STUCK_DAYS
    known = Instrument((fewest - 1) * DAY_S, fewest, unit_factors=_UNIT_FACTORS.get(quantity, ()))
    time_s = np.array([day.toordinal() for day in values], float) * DAY_S
    faults = find_faults(time_s, np.array([*values.values()]), known)
    for fault in map(Fault, np.unique(faults[faults > 0])):
        days = [day for day, own in zip(values, faults, strict=True) if own == fault]
        kind = "zeros" if fault == Fault.ZERO else fault.name.lower()
        text = Text(f"weather.{kind}", field=quantity, count=len(days), value=values[days[0]])
        is_warm = any(day.month in WARM_MONTHS for day in days)
        is_gap = fault in (Fault.STUCK, Fault.STRAIGHT_LINE)
        yield Problem(text, (quantity,), frozenset(days), True, is_warm, is_gap=is_gap)
