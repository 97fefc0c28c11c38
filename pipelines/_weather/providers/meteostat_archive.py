"""Meteostat's answers in the archive, as plain text. Every figure is read from there."""

import csv
import io
import json
import math
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache
from typing import Any

from pipelines._core.periods import Period
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.sources.vocabulary import phrase_of, vocabulary
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.common.readings import Lines, Origin, Reading, Weather, no_weather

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
_NEAREST = "meteostat/nearest.json"
_EARTH_RADIUS_KM = 6371


@dataclass(frozen=True)
class Station:
    id: str
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None

    def distance_km(self, site: WeatherSource) -> float | None:
        if self.latitude is None or self.longitude is None:
            return None
        if site.latitude is None or site.longitude is None:
            return None
        here, there = math.radians(site.latitude), math.radians(self.latitude)
        east = math.radians(self.longitude - site.longitude)
        cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(
            east
        )
        return _EARTH_RADIUS_KM * math.acos(min(cosine, 1))

    def height_above_m(self, site: WeatherSource) -> float | None:
        if self.elevation_m is None or site.elevation_m is None:
            return None
        return self.elevation_m - site.elevation_m

    def seen_from(self, site: WeatherSource) -> dict[str, object]:
        return asdict(self) | {
            "distance_km": self.distance_km(site),
            "height_difference_m": self.height_above_m(site),
        }


@dataclass(frozen=True)
class Download:
    """One station's year, as far as a period reaches."""

    weather: Weather
    forecast_days: frozenset[date]
    """The days whose maximum is a forecast, not an observation."""
    kept_days: frozenset[date]
    """The days with a value that an earlier answer had and the latest one lacked."""


@cache
def _is_observed(source: str) -> bool:
    forecasts = vocabulary("weather").fields["tmax_source"].values
    return bool(source) and forecasts.keys().isdisjoint(phrase_of(source))


def counts(name: str, day: Day) -> bool:
    """Return whether the day has that parameter as an observation within its valid range."""
    if name not in day or not _is_observed(day[name][1]):
        return False
    quantity, per_unit = PARAMETERS[name]
    known = vocabulary("weather").fields[quantity]
    return known.min <= day[name][0] / per_unit <= known.max


@dataclass(frozen=True)
class Downloads:
    archive: Archive

    def year(self, station: str, period: Period, *, is_second: bool = False) -> Download:
        file = _year_file(station, period.year)
        sha256, rows = self._rows(file)
        origin = Origin("meteostat", station, "Meteostat", is_second)
        weather, forecast_days, kept_days = no_weather(), set(), set()
        for line, (day, values, kept) in enumerate(rows, start=2):
            if day > period.last_day:
                break
            lines = (Lines(file, sha256, None, (line,)),)
            for name, (value, _) in values.items():
                if counts(name, values):
                    quantity, per_unit = PARAMETERS[name]
                    weather[quantity][day] = Reading(value / per_unit, origin, lines)
                elif name == "tmax":
                    forecast_days.add(day)
            if kept:
                kept_days.add(day)
        return Download(weather, frozenset(forecast_days), frozenset(kept_days))

    def add_year(self, station: str, year: int, days: dict[date, Day], today: date) -> None:
        """Archive a year's answer, keeping earlier observations that it lacks.

        Today and later days are left out, because they are not over yet.
        """
        file = _year_file(station, year)
        earlier = {day: values for day, values, _ in self._rows(file)[1]}
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(_HEADER)
        for day in sorted(day for day in days.keys() | earlier.keys() if day < today):
            new, old = days.get(day, {}), earlier.get(day, {})
            kept = {name: old[name] for name in old if counts(name, old) and not counts(name, new)}
            cells = [cell for name in PARAMETERS for cell in (new | kept).get(name, ("", ""))]
            writer.writerow([day, *cells, " ".join(kept)])
        self._add(file, text.getvalue())

    def station(self, station: str) -> Station:
        """Return the archived station, or only its id if the station list could not be had."""
        return Station(**self._json(_station_file(station)) or {"id": station})

    def station_lines(self, station: str) -> tuple[Lines, ...]:
        version = self.archive.current("download", _station_file(station))
        return (Lines(version.file, version.sha256, None, (1,)),) if version else ()

    def add_station(self, station: Station) -> None:
        self._add(_station_file(station.id), json.dumps(asdict(station), ensure_ascii=False) + "\n")

    def own_station(self, source: WeatherSource) -> str | None:
        """Return the named station, else the one that was chosen for exactly this place."""
        if source.station or not source.place:
            return source.station
        choice = self._json(_NEAREST)
        return choice["station"] if choice.get("site") == source.place else None

    def keep_nearest(self, station: Station, source: WeatherSource) -> None:
        self.add_station(station)
        self._add(_NEAREST, json.dumps({"site": source.place, "station": station.id}) + "\n")

    def _add(self, file: str, text: str) -> None:
        self.archive.add("download", file, io.BytesIO(text.encode()))
        self.archive.commit()

    def _text(self, file: str) -> tuple[str, str]:
        if not (version := self.archive.current("download", file)):
            return "", ""
        with self.archive.content(version.sha256) as path:
            return version.sha256, path.read_text(encoding="utf-8")

    def _json(self, file: str) -> dict[str, Any]:
        return dict(json.loads(self._text(file)[1] or "{}"))

    def _rows(self, file: str) -> tuple[str, list[tuple[date, Day, str]]]:
        sha256, text = self._text(file)
        return sha256, [
            (
                date.fromisoformat(row["date"]),
                {
                    name: (float(row[name]), row[f"{name}_source"])
                    for name in PARAMETERS
                    if row[name]
                },
                row[_KEPT],
            )
            for row in csv.DictReader(io.StringIO(text))
        ]


def _year_file(station: str, year: int) -> str:
    return f"meteostat/{station}/{year}.csv"


def _station_file(station: str) -> str:
    return f"meteostat/{station}/station.json"
