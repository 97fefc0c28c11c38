"""The running year's weather, carried to its end by each of the site's past years."""

from calendar import isleap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import accumulate
from statistics import quantiles
from typing import NamedTuple

from pipelines._core.findings import Finding
from pipelines._core.periods import Period
from pipelines._weather.hot_day_rule import HOT_DAY
from pipelines._weather.means import AIR_TEMPERATURE, MOST_MISSING_SHARE, QUANTITY_OF_MEAN, Means
from pipelines._weather.model import WeatherYear
from pipelines._weather.needs import OUTLOOK_YEARS
from pipelines._weather.readings import Reading, Series, Weather, around, no_weather
from voc_formulas import Traced

WEATHER_INPUTS = frozenset({"hot_days", AIR_TEMPERATURE, *QUANTITY_OF_MEAN})
_MOST_MISSING_DAYS = 7
_REACH_DAYS = 4
FEWEST_YEARS = 3


def whole_year(year: int) -> Period:
    return Period(date(year, 1, 1), date(year, 12, 31))


def same_day(day: date, year: int) -> date:
    is_lacking = (day.month, day.day) == (2, 29) and not isleap(year)
    return date(year, day.month, 28 if is_lacking else day.day)


class _WithoutFindings(WeatherYear):
    def findings_about(self, nodes: Iterable[Traced]) -> list[Finding]:
        return []


@dataclass(frozen=True)
class Scenario:
    """A whole year of weather: the days measured so far, and the others from ``past_year``."""

    so_far: WeatherYear
    year: int
    past_year: int
    past: Weather

    @cached_property
    def hot_days_by_day(self) -> list[int]:
        maxima = self._filled("tmax_c")
        days = whole_year(self.year).each_day()
        return list(accumulate(int(HOT_DAY.is_hot(maxima[day].value)) for day in days))

    def hot_days(self, until: date = date.max) -> int:
        """Count the hot days up to a day. A stated count stands for the whole year."""
        if (stated := self.so_far.means.stated.hot_days) is not None:
            return stated
        return self.hot_days_by_day[: (until - date(self.year, 1, 1)).days + 1][-1]

    def weather(self, until: date) -> WeatherYear:
        hot_days = Traced.given(self.hot_days(until), "hot_days")
        changed = {"hot_days": hot_days, "hot_days_at_most": None, "findings": ()}
        return _WithoutFindings(**vars(self.so_far) | changed | {"means": self._means})

    def value(self, node: Traced, until: date) -> float:
        """Evaluate one of the ``WEATHER_INPUTS`` for the days that the node's detail names."""
        if node.name == "hot_days":
            return self.hot_days(until)
        days = map(date.fromisoformat, node.detail.split("/"))
        if node.name == AIR_TEMPERATURE:
            return float(self._means.on(*days))
        return float(self._means.over(node.name, Period(*days)))

    @cached_property
    def quantities(self) -> list[str]:
        """List the quantities of which the past year has enough days."""
        fewest_days = (1 - MOST_MISSING_SHARE) * whole_year(self.past_year).days
        return [name for name in QUANTITY_OF_MEAN.values() if len(self.past[name]) >= fewest_days]

    @cached_property
    def _means(self) -> Means:
        weather = no_weather()
        weather.update((name, self._filled(name)) for name in self.quantities)
        return replace(self.so_far.means, weather=weather, _made={})

    def _filled(self, quantity: str) -> Series:
        own, past = self.so_far.means.weather.get(quantity, {}), self.past[quantity]
        return {
            day: Reading(found.value, found.origin, ())
            for day in whole_year(self.year).each_day()
            if (found := own.get(day) or _nearest(past, same_day(day, self.past_year)))
        }


def _nearest(series: Series, day: date) -> Reading | None:
    if day in series:
        return series[day]
    nearby = sorted(around(day, _REACH_DAYS), key=lambda other: abs(other - day))
    return next((series[other] for other in nearby if other in series), None)


def scenarios(so_far: WeatherYear, year: int, past: Mapping[int, Weather]) -> list[Scenario]:
    """Build a scenario for each of the ten latest complete years.

    Older ones are of a cooler climate, and do not make the range hold more often.
    """
    complete = [
        Scenario(so_far, year, past_year, weather)
        for past_year, weather in sorted(past.items())
        if _is_complete(weather["tmax_c"], whole_year(past_year))
    ]
    return complete[-OUTLOOK_YEARS:]


def _is_complete(maxima: Series, year: Period) -> bool:
    few_gaps = year.days - len(maxima) <= _MOST_MISSING_DAYS
    return few_gaps and all(_nearest(maxima, day) for day in year.each_day())


def typical(among: list[Scenario]) -> Scenario:
    """Pick the scenario with the middle count of hot days, of those with most quantities."""
    most = max(len(each.quantities) for each in among)
    ranked = sorted((s for s in among if len(s.quantities) == most), key=Scenario.hot_days)
    return ranked[len(ranked) // 2]


class Spread(NamedTuple):
    p10: float
    p50: float
    p90: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Spread":
        """Compute p10, p50 and p90.

        The i-th of n values stands at i / (n + 1): the chance that a new year falls below it.

        Below nine values, p10 and p90 would lie outside them, and are the extremes instead.
        """
        ordered = sorted(values)
        deciles = quantiles(ordered, n=10, method="exclusive")
        return cls(*(min(max(deciles[n], ordered[0]), ordered[-1]) * 1.0 for n in (0, 4, 8)))
