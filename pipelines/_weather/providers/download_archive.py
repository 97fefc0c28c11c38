"""The downloads in the archive, and the stations that they are of."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from pydantic import TypeAdapter

from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Version
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.readings import Lines, Weather
from pipelines._weather.stations import Station, StationKey

_T = TypeVar("_T")


@dataclass(frozen=True)
class _Choice:
    site: dict[str, float]
    station: str


_STATION, _CHOICE = TypeAdapter(Station), TypeAdapter(_Choice)
_UPDATE = TypeAdapter(dict[str, date])


@dataclass(frozen=True)
class Download:
    """One station's year, as far as a period reaches."""

    station: StationKey
    weather: Weather
    forecast_days: frozenset[date] = frozenset()
    """The days whose maximum is a forecast, not an observation."""
    kept_days: frozenset[date] = frozenset()
    """The days with a value that an earlier answer had and the latest one lacked."""


@dataclass(frozen=True)
class Downloads:
    archive: Archive

    def add(self, file: str, content: bytes) -> None:
        self.archive.add("download", file, io.BytesIO(content))
        self.archive.commit()

    def read(self, file: str) -> tuple[str, bytes]:
        """Return a file's hash and content, both empty if it is not archived."""
        if not (version := self.archive.current("download", file)):
            return "", b""
        with self.archive.content(version.sha256) as path:
            return version.sha256, path.read_bytes()

    def parts(self, key: StationKey, year: int) -> Iterator[Version]:
        for file in self.archive.files("download"):
            is_wanted = file.startswith(f"{key.folder}/") and file.endswith(f"/{year}.csv")
            if is_wanted and (version := self.archive.current("download", file)):
                yield version

    def station(self, key: StationKey) -> Station:
        """Return the archived station, or only its id if the station list could not be had."""
        return self._record(_station_file(key), _STATION) or Station(key.id)

    def station_lines(self, key: StationKey) -> tuple[Lines, ...]:
        version = self.archive.current("download", _station_file(key))
        return (Lines(version.file, version.sha256, None, (1,)),) if version else ()

    def add_station(self, key: StationKey, station: Station) -> None:
        self._add_record(_station_file(key), _STATION, station)

    def own_station(self, source: WeatherSource) -> StationKey | None:
        """Return the named station, else the one that was chosen for exactly this place."""
        station = source.station
        if source.place:
            choice = self._record(f"{source.provider}/nearest.json", _CHOICE)
            station = choice.station if choice and choice.site == source.place else None
        return StationKey(source.provider, station) if station else None

    def keep_nearest(self, station: Station, source: WeatherSource) -> None:
        self.add_station(StationKey(source.provider, station.id), station)
        choice = _Choice(source.place, station.id)
        self._add_record(f"{source.provider}/nearest.json", _CHOICE, choice)

    def updated(self, key: StationKey, year: int) -> date | None:
        """Return when the service last updated a year's rows, where its licence asks for that."""
        return (self._record(_update_file(key, year), _UPDATE) or {}).get("updated")

    def add_updated(self, key: StationKey, year: int, day: date) -> None:
        latest = max(day, self.updated(key, year) or day)
        self._add_record(_update_file(key, year), _UPDATE, {"updated": latest})

    def _add_record(self, file: str, form: TypeAdapter[_T], record: _T) -> None:
        self.add(file, form.dump_json(record) + b"\n")

    def _record(self, file: str, form: TypeAdapter[_T]) -> _T | None:
        content = self.read(file)[1]
        return form.validate_json(content) if content else None


def _station_file(key: StationKey) -> str:
    return f"{key.folder}/station.json"


def _update_file(key: StationKey, year: int) -> str:
    return f"{key.folder}/updated/{year}.json"
