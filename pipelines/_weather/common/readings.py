"""One value per day and quantity, with where it came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from pipelines._core.log_citations import cite_lines
from pipelines._core.periods import Period
from voc_formulas import LogRows

Kind = Literal["file", "meteostat", "sunshine", "temperature-range"]
"""Where a reading comes from. The last two are estimates of the solar radiation."""


class Origin(NamedTuple):
    kind: Kind
    station: str | None = None
    provider: str | None = None
    is_second_station: bool = False
    is_from_means: bool = False
    """Samples an hour apart, whose highest lies below the day's true maximum."""

    @property
    def label(self) -> str:
        return "second-station" if self.is_second_station else self.kind


class Lines(NamedTuple):
    file: str
    sha256: str
    sheet: str | None
    numbers: Sequence[int]


class Reading(NamedTuple):
    value: float
    origin: Origin
    rows: tuple[Lines, ...]


Series = dict[date, Reading]
Weather = defaultdict[str, Series]
"""One year's readings by quantity, which is named as in ``records_weather``."""


def no_weather() -> Weather:
    return defaultdict(dict)


def fill(weather: Weather, other: Weather) -> None:
    """Add the readings that ``other`` has and ``weather`` lacks."""
    for quantity, series in other.items():
        weather[quantity] = series | weather[quantity]


@lru_cache(maxsize=64)
def days_of(period: Period) -> tuple[date, ...]:
    return tuple(period.first_day + timedelta(days=n) for n in range(period.days))


def within(series: Series, period: Period) -> list[Reading]:
    return [series[day] for day in days_of(period) if day in series]


def missing(series: Series, period: Period) -> list[date]:
    return [day for day in days_of(period) if day not in series]


def around(day: date, reach_days: int) -> list[date]:
    return [day + timedelta(days=n) for n in range(-reach_days, reach_days + 1) if n]


def cited(readings: Iterable[Reading]) -> LogRows:
    places = (rows for reading in readings for rows in reading.rows)
    return cite_lines((rows.file, rows.sha256, rows.sheet, rows.numbers) for rows in places)
