"""Download a national service's daily files into the archive: what both services share."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import ClassVar

from pydantic import TypeAdapter

from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, day_ranges
from pipelines._settings.model.weather import Provider
from pipelines._weather.providers.http_client import HttpClient, NotModifiedError
from pipelines._weather.providers.national_rows import Layout, Rows, merge_rows
from pipelines._weather.providers.service import (
    Destination,
    DownloadError,
    DownloadFailures,
    NotFoundError,
    OutageError,
    failure_text,
)
from pipelines._weather.stations import PROVIDER_NAMES, StationKey

_TIMEOUT_S = 20
_USUAL_DELAY = timedelta(days=4)
_VERSIONS_FILE = "download-versions.json"


@dataclass(frozen=True)
class RemoteFile:
    url: str
    years: range = range(date.max.year)
    """The years that it may hold."""
    last_modified: str | None = None
    """As a catalogue gives it. Without it, the server is asked by ETag."""


@dataclass(frozen=True)
class _Version:
    """Which state of a remote file is archived. Losing this costs one download."""

    tag: str | None
    asked: set[int]
    years: set[int]
    """Those of the years asked for that it holds."""


# By the folder in the archive, then by the file's address.
_VERSIONS = TypeAdapter(dict[str, dict[str, _Version]])


@dataclass
class _Answer:
    """What the files of one part gave in this run."""

    rows: dict[int, Rows] = field(default_factory=dict)
    unchanged: set[int] = field(default_factory=set)
    """The years that a file holds which has not changed since it was archived."""
    errors: dict[int, DownloadError] = field(default_factory=dict)
    versions: dict[RemoteFile, _Version] = field(default_factory=dict)


class NationalService(ABC):
    provider: ClassVar[Provider]
    layout: ClassVar[Layout]
    parts: ClassVar[tuple[str, ...]]
    """The kinds of file among which a day's quantities are divided. The first has the maxima."""
    columns: ClassVar[Mapping[str, str]]
    """The first part's column for each quantity that a site may need."""
    absent_year_key: ClassVar[str]
    """The message for a year that no file holds."""

    def __init__(self) -> None:
        self._http = HttpClient(_TIMEOUT_S)

    @abstractmethod
    def files(self, station: str, part: str) -> list[RemoteFile]:
        """List the files that may hold the station. Of two with the same day, the later counts."""

    def observed_days(self, station: str, periods: list[Period], needed: Collection[str]) -> int:
        years = {period.year for period in periods}
        answer = self._ask(station, self.parts[0], years, {})
        for year, error in answer.errors.items():
            if isinstance(error, OutageError) and year not in answer.rows:
                raise error
        rows = {day: cells for year in answer.rows.values() for day, cells in year.items()}
        days = [rows.get(day, {}) for period in periods for day in period.each_day()]
        found = sum(bool(cells.get(self.columns[name])) for cells in days for name in needed)
        return found // len(needed)

    def download(self, station: str, periods: list[Period], to: Destination) -> DownloadFailures:
        key, versions_file = StationKey(self.provider, station), to.cache_dir / _VERSIONS_FILE
        versions = {}
        with suppress(OSError, ValueError):
            versions = _VERSIONS.validate_json(versions_file.read_bytes())
        failures: DownloadFailures = defaultdict(list)
        years = {period.year for period in periods}
        for part in self.parts:
            folder = f"{key.folder}/{part}"
            known = {
                url: version
                for url, version in versions.get(folder, {}).items()
                if _is_archived(to, folder, version.years)
            }
            answer = self._ask(station, part, years, known)
            for period in periods:
                failures[period.year] += self._archive(key, part, period, answer, to)
            # A file that lost rows is read again next time, so that its warning stays.
            if not any(text.key == "weather.rows_kept" for y in years for text in failures[y]):
                known |= {file.url: version for file, version in answer.versions.items()}
            versions[folder] = known
        to.cache_dir.mkdir(parents=True, exist_ok=True)
        versions_file.write_bytes(_VERSIONS.dump_json(versions))
        return failures

    def _ask(self, station: str, part: str, years: set[int], known: dict[str, _Version]) -> _Answer:
        answer = _Answer()
        try:
            files = self.files(station, part)
        except DownloadError as error:
            return _Answer(errors=dict.fromkeys(years, error))
        for file in files:
            if not (wanted := {year for year in years if year in file.years}):
                continue
            earlier = known.get(file.url)
            try:
                tag = earlier.tag if earlier and wanted <= earlier.asked else None
                rows = self._get(file, station, wanted, tag)
            except NotModifiedError:
                answer.unchanged |= known[file.url].years
                continue
            except DownloadError as error:
                for year in wanted:
                    answer.errors[year] = max(answer.errors.get(year, error), error, key=_gravity)
                continue
            tag = file.last_modified or self._http.etags[file.url]
            answer.versions[file] = _Version(tag, wanted, set(rows))
            for year, days in rows.items():
                answer.rows[year] = answer.rows.get(year, {}) | days
        return answer

    def _get(
        self, file: RemoteFile, station: str, years: set[int], tag: str | None
    ) -> dict[int, Rows]:
        """Return the station's rows. Raises ``NotModifiedError`` if the file still has ``tag``."""
        if tag and tag == file.last_modified:
            raise NotModifiedError
        parse = partial(self.layout.years, station=station, wanted=years)
        return self._http.get(file.url, parse, None if file.last_modified else tag)

    def _archive(
        self, key: StationKey, part: str, period: Period, answer: _Answer, to: Destination
    ) -> Iterator[Text]:
        """Merge a year's rows into the archive, and yield why it may lack some."""
        year, name, is_main = period.year, PROVIDER_NAMES[self.provider], part == self.parts[0]
        values = {"provider": name, "station": key.id, "year": str(year)}
        file = f"{key.folder}/{part}/{year}.csv"
        content = to.downloads.read(file)[1]
        rows = self.layout.years(content, key.id, [year]).get(year, {}) if content else {}
        new = {day: cells for day, cells in answer.rows.get(year, {}).items() if day < to.today}
        lost: list[date] = []
        if new:
            rows, lost = merge_rows(rows, new)
            if (merged := self.layout.as_file(rows)) != content:
                to.downloads.add(file, merged)
                _keep_update_day(key, year, answer, to)
        is_listed = bool(new) or year in answer.unchanged
        is_behind = is_listed and max(rows) < min(period.last_day, to.today - _USUAL_DELAY)
        error = answer.errors.get(year)
        if error and (not is_listed or (is_behind and isinstance(error, OutageError))):
            yield failure_text(error, name, key.id, year)
        elif lost and year not in answer.unchanged:
            yield Text("weather.rows_kept", count=len(lost), days=day_ranges(lost), **values)
        elif is_main and not is_listed:
            yield Text(self.absent_year_key, **values)
        elif is_main and is_behind:
            yield Text("weather.stale", day=max(rows), **values)


def _gravity(error: DownloadError) -> tuple[bool, bool]:
    """Rank a year's errors. A missing file says least, as another may be meant to hold the year."""
    return isinstance(error, OutageError), not isinstance(error, NotFoundError)


def _keep_update_day(key: StationKey, year: int, answer: _Answer, to: Destination) -> None:
    for file, version in answer.versions.items():
        if file.last_modified and year in version.years:
            with suppress(ValueError):
                to.downloads.add_updated(key, year, date.fromisoformat(file.last_modified[:10]))


def _is_archived(to: Destination, folder: str, years: set[int]) -> bool:
    """Return whether the years are still there. A damaged download is removed, to be had again."""
    return all(to.downloads.archive.current("download", f"{folder}/{year}.csv") for year in years)
