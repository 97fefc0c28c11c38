"""One value per day and quantity, with where it came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple, get_args

from pipelines._core.log_citations import cite_lines
from pipelines._core.periods import Period
from pipelines._settings.model.weather import Provider
from pipelines._weather.stations import PROVIDER_NAMES, StationKey
from voc_formulas import LogRows

Estimate = Literal["sunshine", "temperature-range"]
"""What the solar radiation is estimated from."""
Kind = Literal["file"] | Provider | Estimate


class Origin(NamedTuple):
    kind: Kind
    station: str | None = None
    provider: str | None = None
    is_second_station: bool = False
    is_from_means: bool = False
    """Whether it rests on values an hour apart, whose highest lies below the true maximum."""

    @property
    def is_estimate(self) -> bool:
        return self.kind in get_args(Estimate)

    @property
    def download(self) -> StationKey | None:
        """Return the station that it was downloaded from, if any."""
        provider = next((each for each in PROVIDER_NAMES if each == self.kind), None)
        return StationKey(provider, self.station) if provider and self.station else None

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


def within(series: Series, period: Period) -> list[Reading]:
    return [series[day] for day in period.each_day() if day in series]


def missing(series: Series, period: Period) -> list[date]:
    return [day for day in period.each_day() if day not in series]


def around(day: date, reach_days: int) -> list[date]:
    return [day + timedelta(days=n) for n in range(-reach_days, reach_days + 1) if n]


def cited(readings: Iterable[Reading]) -> LogRows:
    places = (rows for reading in readings for rows in reading.rows)
    return cite_lines((rows.file, rows.sha256, rows.sheet, rows.numbers) for rows in places)


def place_of(reading: Reading | None) -> tuple[str | None, str | None, int | None]:
    """Return a reading's file, sheet and line; none for a download, as it is not in ``logs/``."""
    if not reading or reading.origin.kind != "file":
        return None, None, None
    return reading.rows[0].file, reading.rows[0].sheet, reading.rows[0].numbers[0]
