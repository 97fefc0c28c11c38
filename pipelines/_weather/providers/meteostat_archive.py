"""Meteostat's answers in the archive, as plain text. Every figure is read from there."""

import csv
import io
from datetime import date
from functools import cache

from pipelines._core.periods import Period
from pipelines._ingest.sources.vocabulary import phrase_of, vocabulary
from pipelines._weather.providers.download_archive import Download, Downloads
from pipelines._weather.readings import Lines, Origin, Reading, no_weather
from pipelines._weather.stations import StationKey

# Each one's quantity, and how many of Meteostat's units (°C, km/h, minutes) make one of ours.
PARAMETERS = {
    "tmax": ("tmax_c", 1.0),
    "tmin": ("tmin_c", 1.0),
    "wspd": ("wind_m_s", 3.6),
    "tsun": ("sunshine_h", 60.0),
}
Day = dict[str, tuple[float, str]]
"""Value and source label, by parameter."""
_KEPT = "kept_from_earlier_download"
_HEADER = ["date", *(f"{name}{end}" for name in PARAMETERS for end in ("", "_source")), _KEPT]


@cache
def _has_word_of(field: str, source: str) -> bool:
    """Return whether a source label holds one of the words that the reader lists for a field."""
    return not vocabulary("weather").fields[field].values.keys().isdisjoint(phrase_of(source))


def counts(name: str, day: Day) -> bool:
    """Return whether the day has that parameter as an observation within its valid range."""
    if name not in day or not day[name][1] or _has_word_of("tmax_source", day[name][1]):
        return False
    quantity, per_unit = PARAMETERS[name]
    known = vocabulary("weather").fields[quantity]
    return known.min <= day[name][0] / per_unit <= known.max


def read_year(downloads: Downloads, origin: Origin, key: StationKey, period: Period) -> Download:
    file = _year_file(key.id, period.year)
    sha256, rows = _rows(downloads, file)
    from_hours = origin._replace(is_from_means=True)
    weather, forecast_days, kept_days = no_weather(), set(), set()
    for line, (day, values, kept) in enumerate(rows, start=2):
        if day > period.last_day:
            break
        lines = (Lines(file, sha256, None, (line,)),)
        for name, (value, source) in values.items():
            if counts(name, values):
                quantity, per_unit = PARAMETERS[name]
                misses_peak = name == "tmax" and _has_word_of("hourly_reports", source)
                reading = Reading(value / per_unit, from_hours if misses_peak else origin, lines)
                weather[quantity][day] = reading
            elif name == "tmax":
                forecast_days.add(day)
        if kept:
            kept_days.add(day)
    return Download(key, weather, frozenset(forecast_days), frozenset(kept_days))


def add_year(
    downloads: Downloads, station: str, year: int, days: dict[date, Day], today: date
) -> None:
    """Archive a year's answer, keeping earlier observations that it lacks.

    Today and later days are left out, because they are not over yet.
    """
    file = _year_file(station, year)
    earlier = {day: values for day, values, _ in _rows(downloads, file)[1]}
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(_HEADER)
    for day in sorted(day for day in days.keys() | earlier.keys() if day < today):
        new, old = days.get(day, {}), earlier.get(day, {})
        kept = {name: old[name] for name in old if counts(name, old) and not counts(name, new)}
        cells = [cell for name in PARAMETERS for cell in (new | kept).get(name, ("", ""))]
        writer.writerow([day, *cells, " ".join(kept)])
    downloads.add(file, text.getvalue().encode())


def _rows(downloads: Downloads, file: str) -> tuple[str, list[tuple[date, Day, str]]]:
    sha256, content = downloads.read(file)
    return sha256, [
        (
            date.fromisoformat(row["date"]),
            {name: (float(row[name]), row[f"{name}_source"]) for name in PARAMETERS if row[name]},
            row[_KEPT],
        )
        for row in csv.DictReader(io.StringIO(content.decode()))
    ]


def _year_file(station: str, year: int) -> str:
    return f"meteostat/{station}/{year}.csv"
