"""The Meteostat client, made to say when it fails. Importing this module loads pandas."""

import json
import logging
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError

import meteostat
import pandas as pd

from pipelines._core.progress import working_on
from pipelines._weather.providers.meteostat_archive import PARAMETERS, Day, Station

_TIMEOUT_S = 10
_RETRIES = 2
_PAUSE_S = 0.5
# Of one run. A dead server must not cost a timeout for every try of every year.
_STALLS_WITH_RETRY, _MOST_STALLS = 2, 4


class DownloadError(Exception):
    def __init__(self, reason: str, *, is_outage: bool) -> None:
        super().__init__(reason)
        self.is_outage = is_outage
        """Whether the server failed, rather than having no usable file."""


class Client:
    """Download one run's files from Meteostat, each at most once."""

    def __init__(self) -> None:
        config = meteostat.config
        # The archive is the cache. The client's own would serve a stale year, or another server's.
        config.cache_enable = False
        if "MS_NETWORK_TIMEOUT" not in os.environ:
            config.network_timeout = _TIMEOUT_S
        if "MS_NETWORK_MAX_RETRIES" not in os.environ:
            config.network_max_retries = _RETRIES
        self._stalls = 0
        self._answers: dict[tuple[str, int], dict[date, Day] | DownloadError] = {}

    def days(self, station: str, year: int) -> dict[date, Day]:
        if (station, year) not in self._answers:
            self._answers[station, year] = self._with_retries(station, year)
        if isinstance(answer := self._answers[station, year], DownloadError):
            raise answer
        return answer

    def station(self, station: str) -> Station | None:
        with _station_list():
            found = meteostat.stations.meta(station)
        return _station(station, vars(found)) if found else None

    def nearby(self, latitude: float, longitude: float, radius_km: float) -> list[Station]:
        """List the stations within the radius, the nearest first."""
        with _station_list():
            found = meteostat.stations.nearby(meteostat.Point(latitude, longitude), radius_km * 1e3)
        return [_station(str(station), row) for station, row in found.to_dict("index").items()]

    def _with_retries(self, station: str, year: int) -> dict[date, Day] | DownloadError:
        failure = DownloadError("no answer to earlier requests", is_outage=True)
        for attempt in range(1 + max(meteostat.config.network_max_retries, 0)):
            if self._stalls >= (_STALLS_WITH_RETRY if attempt else _MOST_STALLS):
                break
            time.sleep(_PAUSE_S * attempt)
            working_on(f"downloading {year} of Meteostat station {station}", slow=True)
            try:
                return _download(station, year)
            except Exception as error:
                self._stalls += isinstance(getattr(error, "reason", error), TimeoutError)
                failure = _explained(error)
            if not failure.is_outage:
                break
        return failure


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
                raise ValueError("duplicate entries")
            day[name] = (float(row[name]), source)
    return days


def _explained(error: Exception) -> DownloadError:
    if isinstance(error, DownloadError):
        return error
    if isinstance(error, HTTPError):
        return DownloadError(f"HTTP {error.code}", is_outage=error.code != HTTPStatus.NOT_FOUND)
    if "duplicate entries" in str(error):
        return DownloadError("a day stands twice in its file", is_outage=False)
    reason = str(getattr(error, "reason", error))[:120] or type(error).__name__
    return DownloadError(reason, is_outage=isinstance(error, OSError | EOFError | HTTPException))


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
def _station_list() -> Iterator[None]:
    config = meteostat.config
    retries, config.network_max_retries = config.network_max_retries, 0
    working_on("looking in Meteostat's station list", slow=True)
    try:
        # The client passes over a value that it cannot read, and asks its own servers instead.
        stated = os.environ.get("MS_STATIONS_DB_ENDPOINTS")
        if stated and json.dumps(config.stations_db_endpoints[0]) not in stated:
            raise ValueError("MS_STATIONS_DB_ENDPOINTS is no JSON list")
        if config.stations_db_file:
            Path(config.stations_db_file).parent.mkdir(parents=True, exist_ok=True)
        with _swallowed_errors():
            yield
    except Exception as error:
        # The client raises plain Exception. SQLite's message would quote the whole query.
        reason = str(error).rpartition("': ")[2][:120]
        raise DownloadError(f"station list: {reason}", is_outage=True) from None
    finally:
        config.network_max_retries = retries
