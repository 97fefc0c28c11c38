"""The downloads in the archive, and the stations that they are of."""

import io
import json
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from pipelines._ingest.archive.archive import Archive
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.common.readings import Lines, Weather
from pipelines._weather.common.stations import Station, StationKey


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

    def station(self, key: StationKey) -> Station:
        """Return the archived station, or only its id if the station list could not be had."""
        return Station(**self._json(_station_file(key)) or {"id": key.id})

    def station_lines(self, key: StationKey) -> tuple[Lines, ...]:
        version = self.archive.current("download", _station_file(key))
        return (Lines(version.file, version.sha256, None, (1,)),) if version else ()

    def add_station(self, key: StationKey, station: Station) -> None:
        self._add_json(_station_file(key), asdict(station))

    def own_station(self, source: WeatherSource) -> StationKey | None:
        """Return the named station, else the one that was chosen for exactly this place."""
        station = source.station
        if source.place:
            choice = self._json(f"{source.provider}/nearest.json")
            station = choice["station"] if choice.get("site") == source.place else None
        return StationKey(source.provider, station) if station else None

    def keep_nearest(self, station: Station, source: WeatherSource) -> None:
        self.add_station(StationKey(source.provider, station.id), station)
        choice = {"site": source.place, "station": station.id}
        self._add_json(f"{source.provider}/nearest.json", choice)

    def updated(self, key: StationKey, year: int) -> date | None:
        """Return when the service last updated a year's rows, where its licence asks for that."""
        day = self._json(_update_file(key, year)).get("updated")
        return date.fromisoformat(day) if day else None

    def add_updated(self, key: StationKey, year: int, day: date) -> None:
        latest = max(day, self.updated(key, year) or day)
        self._add_json(_update_file(key, year), {"updated": latest.isoformat()})

    def _add_json(self, file: str, fields: dict[str, Any]) -> None:
        self.add(file, (json.dumps(fields, ensure_ascii=False) + "\n").encode())

    def _json(self, file: str) -> dict[str, Any]:
        return dict(json.loads(self.read(file)[1] or "{}"))


def _station_file(key: StationKey) -> str:
    return f"{key.folder}/station.json"


def _update_file(key: StationKey, year: int) -> str:
    return f"{key.folder}/updated/{year}.json"
