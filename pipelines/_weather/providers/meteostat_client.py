"""The Meteostat client, made to say when it fails. Importing this module loads pandas."""

import json
import logging
import os
import socket
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, nullcontext
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import meteostat
import pandas as pd
from filelock import FileLock

from pipelines._core.periods import Period
from pipelines._core.progress import working_on
from pipelines._weather.common.readings import days_of
from pipelines._weather.common.stations import Station
from pipelines._weather.providers.meteostat_archive import PARAMETERS, Day, add_year, counts
from pipelines._weather.providers.service import (
    Destination,
    DownloadError,
    DownloadFailures,
    Retries,
    failure_text,
)

_TIMEOUT_S = 10
_RETRIES = 2
_LOCK_TIMEOUT_S = 120
_DAY_TWICE = "a day stands twice in its file"


class Meteostat:
    """Download one run's files from Meteostat, each at most once."""

    def __init__(self) -> None:
        config = meteostat.config
        # The archive is the cache. The client's own would serve a stale year, or another server's.
        config.cache_enable = False
        if "MS_NETWORK_TIMEOUT" not in os.environ:
            config.network_timeout = _TIMEOUT_S
        if "MS_NETWORK_MAX_RETRIES" not in os.environ:
            config.network_max_retries = _RETRIES
        self._retries = Retries(config.network_max_retries)
        self._answers: dict[tuple[str, int], dict[date, Day] | DownloadError] = {}

    def stations(self, latitude: float, longitude: float, radius_km: float) -> list[Station]:
        with _station_list():
            found = meteostat.stations.nearby(meteostat.Point(latitude, longitude), radius_km * 1e3)
        return [_station(str(station), row) for station, row in found.to_dict("index").items()]

    def station(self, station: str) -> Station | None:
        with _station_list():
            found = meteostat.stations.meta(station)
        return _station(station, vars(found)) if found else None

    def observed_days(self, station: str, periods: list[Period], needed: Collection[str]) -> int:
        """Count the observed maxima. The other quantities come from the same reports."""
        count = 0
        for period in periods:
            days = self._days(station, period.year)
            if not isinstance(days, DownloadError):
                count += sum(counts("tmax", days.get(day, {})) for day in days_of(period))
            elif days.is_outage:
                raise days
        return count

    def download(self, station: str, periods: list[Period], to: Destination) -> DownloadFailures:
        failures: DownloadFailures = {}
        for year in sorted((period.year for period in periods), reverse=True):
            if isinstance(days := self._days(station, year), DownloadError):
                failures[year] = [failure_text(days, "Meteostat", station, year)]
            else:
                add_year(to.downloads, station, year, days, to.today)
        return failures

    def _days(self, station: str, year: int) -> dict[date, Day] | DownloadError:
        if (station, year) not in self._answers:
            working_on("weather", f"downloading {year} of Meteostat station {station}", slow=True)
            try:
                self._answers[station, year] = self._retries.attempt(
                    partial(_download, station, year)
                )
            except DownloadError as error:
                is_twice = "duplicate entries" in str(error)
                self._answers[station, year] = (
                    DownloadError(_DAY_TWICE, is_outage=False) if is_twice else error
                )
        return self._answers[station, year]


def _download(station: str, year: int) -> dict[date, Day]:
    # A bare id would have the client fetch its station list first.
    request = meteostat.Station(station), date(year, 1, 1), date(year, 12, 31)
    with _swallowed_errors() as errors, _socket_timeout():
        series = meteostat.daily(*request, parameters=list(map(meteostat.Parameter, PARAMETERS)))
        frame = series.fetch(squash=False)
    if errors:
        raise errors[0]
    if frame is None:
        raise DownloadError("not found, or empty", is_outage=False)
    days: dict[date, Day] = {}
    for row in frame.reset_index().to_dict("records"):
        day = days.setdefault(row["time"].date(), {})
        source = "" if pd.isna(row["source"]) else " ".join(str(row["source"]).split())
        for name in PARAMETERS:
            if pd.isna(row.get(name)):
                continue
            if name in day:
                raise DownloadError(_DAY_TWICE, is_outage=False)
            day[name] = (float(row[name]), source)
    return days


def _station(station: str, fields: dict[Any, Any]) -> Station:
    keys = ("name", "latitude", "longitude", "elevation")
    return Station(station, *(None if pd.isna(fields[key]) else fields[key] for key in keys))


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[Exception] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and isinstance(record.exc_info[1], Exception):
            self.errors.append(record.exc_info[1])


@contextmanager
def _swallowed_errors() -> Iterator[list[Exception]]:
    """Collect the errors that the client only logs before it goes on as if there were no data."""
    logger, listener = logging.getLogger("meteostat"), _Listener()
    level, propagates = logger.level, logger.propagate
    logger.addHandler(listener)
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    try:
        yield listener.errors
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)
        logger.propagate = propagates


@contextmanager
def _socket_timeout() -> Iterator[None]:
    """Set the default socket timeout, as the client's own does not reach its data files."""
    before = socket.getdefaulttimeout()
    socket.setdefaulttimeout(meteostat.config.network_timeout)
    try:
        yield
    finally:
        socket.setdefaulttimeout(before)


@contextmanager
def _sound_station_file() -> Iterator[None]:
    """Remove a damaged copy of the station list, which the client would trust for a week.

    The client writes it in place, so sites that run side by side take turns.
    """
    if not meteostat.config.stations_db_file:
        yield
        return
    path = Path(meteostat.config.stations_db_file)
    path.parent.mkdir(parents=True, exist_ok=True)
    is_writable = os.access(path.parent, os.W_OK)
    with FileLock(f"{path}.lock", _LOCK_TIMEOUT_S) if is_writable else nullcontext():
        if path.exists() and not _is_sound(path):
            path.unlink()
        yield


def _is_sound(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as db:
            has_stations = db.execute("SELECT 1 FROM stations LIMIT 1").fetchone()
            return bool(has_stations) and db.execute("PRAGMA quick_check").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        return False


@contextmanager
def _station_list() -> Iterator[None]:
    """Prepare a look into the station list, and turn its failures into ``DownloadError``."""
    config = meteostat.config
    retries, config.network_max_retries = config.network_max_retries, 0
    working_on("weather", "looking in Meteostat's station list", slow=True)
    try:
        # The client passes over a value that it cannot read, and asks its own servers instead.
        stated = os.environ.get("MS_STATIONS_DB_ENDPOINTS")
        if stated and json.dumps(config.stations_db_endpoints[0]) not in stated:
            raise ValueError("MS_STATIONS_DB_ENDPOINTS is no JSON list")
        with _sound_station_file(), _swallowed_errors():
            yield
    except Exception as error:
        # The client raises plain Exception. SQLite's message would quote the whole query.
        reason = str(error).rpartition("': ")[2][:120]
        raise DownloadError(f"station list: {reason}", is_outage=True) from None
    finally:
        config.network_max_retries = retries
