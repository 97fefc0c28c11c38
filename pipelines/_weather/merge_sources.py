"""Fill each day from the first source that has it: files, downloads, then the second station."""

from collections.abc import Callable

from pipelines._core.database import Database
from pipelines._core.periods import ReportingWindow
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._weather.common.needs import lacks, needed_quantities
from pipelines._weather.common.readings import fill
from pipelines._weather.common.stations import StationKey
from pipelines._weather.providers.download_days import DownloadReader
from pipelines._weather.providers.station_files import read_files
from pipelines._weather.year_days import YearDays


class WeatherMerger:
    """Merge each year's readings, starting from the site's own files. It only reads the archive."""

    def __init__(self, db: Database, parsed_logs: ParsedLogs, window: ReportingWindow) -> None:
        self._site, self.reader = parsed_logs.site, DownloadReader(db, parsed_logs)
        self._files = read_files(db, self._site.weather, window)
        self.years = {
            year: YearDays(window.period(year), own) for year, own in self._files.years.items()
        }
        for year in self.years.values():
            fill(year.weather, year.files.own)

    def fill_gaps(self, before_reading: Callable[[StationKey], None] = lambda _: None) -> None:
        """Fill from the other sources. The fetch step downloads a station in ``before_reading``."""
        source = self._site.weather
        if station := self.reader.downloads.own_station(source):
            before_reading(station)
            self._fill_from(station, is_second=False)
        for year in self.years.values():
            fill(year.weather, year.files.second)
        if source.second_download and not self._files.hold_second_station:
            station = StationKey(*source.second_download)
            before_reading(station)
            self._fill_from(station, is_second=True)

    def _fill_from(self, station: StationKey, *, is_second: bool) -> None:
        for year in self.years.values():
            download = self.reader.year(station, year.period, is_second=is_second)
            if lacks(year.weather, needed_quantities(self._site, year.period), year.period):
                year.downloads.append(download)
            fill(year.weather, download.weather)
