"""Read a station's days from its archived downloads."""

import glob
from collections.abc import Iterator
from dataclasses import replace

from pipelines._core.database import Database
from pipelines._core.periods import Period
from pipelines._ingest.archive.journal import Version
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._weather.common.readings import Lines, Origin, Reading, Weather, no_weather
from pipelines._weather.common.stations import PROVIDER_NAMES, StationKey
from pipelines._weather.providers import meteostat_archive
from pipelines._weather.providers.download_archive import Download, Downloads


class DownloadReader:
    def __init__(self, db: Database, parsed_logs: ParsedLogs) -> None:
        self.downloads, self._db = Downloads(parsed_logs.archive), db
        # [[formats]] describe the operator's own files, and must not reinterpret a service's.
        site = parsed_logs.site.model_copy(update={"formats": []})
        self._parsed_logs = replace(parsed_logs, site=site)

    def year(self, key: StationKey, period: Period, *, is_second: bool = False) -> Download:
        origin = Origin(key.provider, key.id, PROVIDER_NAMES[key.provider], is_second)
        if key.provider == "meteostat":
            return meteostat_archive.read_year(self.downloads, origin, key, period)
        weather = no_weather()
        for version in self._parts(key, period.year):
            self._add_rows(weather, version, origin, period)
        return Download(key, weather)

    def _parts(self, key: StationKey, year: int) -> Iterator[Version]:
        archive = self.downloads.archive
        for file in archive.files("download"):
            is_wanted = file.startswith(f"{key.folder}/") and file.endswith(f"/{year}.csv")
            if is_wanted and (version := archive.current("download", file)):
                yield version

    def _add_rows(self, weather: Weather, version: Version, origin: Origin, period: Period) -> None:
        # The reader knows a file's source by the first part of its name.
        parsed = self._parsed_logs.read(replace(version, file=f"weather/{version.file}"))
        path = [glob.escape(file) for file in parsed.records_files]
        for row in self._db.rows("weather/select_download_days", path=path, **vars(period)):
            day, lines = (
                row.pop("day"),
                (Lines(version.file, version.sha256, None, (row.pop("line"),)),),
            )
            for quantity, value in row.items():
                if value is not None:
                    weather[quantity].setdefault(day, Reading(value, origin, lines))
