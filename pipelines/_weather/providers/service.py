"""What the fetch step asks of a weather service, and how a request to one is repeated."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Protocol, TypeVar
from urllib.error import HTTPError

from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._weather.common.stations import Station
from pipelines._weather.providers.download_archive import Downloads

DownloadFailures = dict[int, list[Text]]
"""Why downloads failed, by year."""
_T = TypeVar("_T")
_PAUSE_S = 0.5
# Of one run. A dead server must not cost a timeout for every try of every file.
_STALLS_WITH_RETRY, _MOST_STALLS = 2, 4


class DownloadError(Exception):
    def __init__(self, reason: str, *, is_outage: bool) -> None:
        super().__init__(reason)
        self.is_outage = is_outage
        """Whether the server failed, rather than having no usable file."""


@dataclass(frozen=True)
class Destination:
    """Where a run's downloads go."""

    downloads: Downloads
    cache_dir: Path
    today: date


class Service(Protocol):
    """One run's connection to a provider. All but ``download`` may raise ``DownloadError``."""

    def stations(self, latitude: float, longitude: float, radius_km: float) -> list[Station]:
        """List at least the stations within the radius, in any order."""

    def station(self, station: str) -> Station | None:
        """Look up a station's name and place."""

    def observed_days(self, station: str, periods: list[Period], needed: Collection[str]) -> int:
        """Count the days on which the station observed what a site needs, archiving nothing."""

    def download(self, station: str, periods: list[Period], to: Destination) -> DownloadFailures:
        """Archive the station's days of these periods' years."""


class Retries:
    """Repeat requests that fail by an outage, and give up on a server that keeps timing out."""

    def __init__(self, retries: int) -> None:
        self._tries, self._stalls = 1 + max(retries, 0), 0

    def attempt(self, request: Callable[[], _T]) -> _T:
        failure = DownloadError("no answer to earlier requests", is_outage=True)
        for attempt in range(self._tries):
            if self._stalls >= (_STALLS_WITH_RETRY if attempt else _MOST_STALLS):
                break
            time.sleep(_PAUSE_S * attempt)
            try:
                return request()
            except Exception as error:
                self._stalls += isinstance(getattr(error, "reason", error), TimeoutError)
                failure = _as_download_error(error)
            if not failure.is_outage:
                break
        raise failure


def _as_download_error(error: Exception) -> DownloadError:
    if isinstance(error, DownloadError):
        return error
    if isinstance(error, HTTPError):
        return DownloadError(f"HTTP {error.code}", is_outage=error.code != HTTPStatus.NOT_FOUND)
    reason = str(getattr(error, "reason", error))[:120] or type(error).__name__
    return DownloadError(reason, is_outage=isinstance(error, OSError | EOFError | HTTPException))


def failure_text(error: DownloadError, provider_name: str, station: str, year: int) -> Text:
    key = "weather.outage" if error.is_outage else "weather.no_file"
    return Text(key, provider=provider_name, station=station, year=str(year), reason=str(error))
