"""Download the weather that a site lacks into the archive, before any stage reads it."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pipelines._core.database import Database
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._ingest.records.merge import create_accounting_tables, merge_source
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._ingest.sources.registry import SOURCES
from pipelines._settings.model.site import Site
from pipelines._weather.common.needs import lacks
from pipelines._weather.common.readings import fill
from pipelines._weather.merge_sources import WeatherMerger
from pipelines._weather.providers.meteostat_archive import Downloads
from pipelines._weather.providers.station_files import read_files
from pipelines._weather.year_days import YearDays

if TYPE_CHECKING:
    from pipelines._weather.meteostat_refresh import Refresh

DownloadFailures = dict[int, list[Text]]
"""Why downloads failed, by year."""
# Meteostat still revises a year's last days after New Year.
_SETTLED_AFTER = timedelta(days=7)


def fetch_weather(parsed_logs: ParsedLogs, window: ReportingWindow) -> DownloadFailures:
    """Download each year that the site's own files and earlier downloads leave open."""
    site, downloads = parsed_logs.site, Downloads(parsed_logs.archive)
    if not (site.weather.station or site.weather.place or site.weather.second_station):
        return {}
    with Database(site.timezone) as db:
        create_accounting_tables(db)
        merge_source(db, parsed_logs, SOURCES["weather"], window)
        merger = WeatherMerger(site, window, downloads, read_files(db, site.weather, window))
    fetcher, years = _Fetcher(site, window, downloads), list(merger.years.values())
    fetcher.choose_station(years)
    merger.fill_gaps(partial(fetcher.download, years))
    return {number: year.failures for number, year in merger.years.items()}


@dataclass
class _Fetcher:
    site: Site
    window: ReportingWindow
    downloads: Downloads

    def choose_station(self, years: list[YearDays]) -> None:
        source = self.site.weather
        lacking = [year for year in years if lacks(self.site, year.period, year.weather)]
        if lacking and source.place and not self.downloads.own_station(source):
            self._refresh.choose_station(lacking)

    def download(self, years: list[YearDays], station: str) -> None:
        if due := [year for year in years if self._is_due(station, year)]:
            self._refresh.download(station, due)

    def _is_due(self, station: str, year: YearDays) -> bool:
        if not lacks(self.site, year.period, year.weather):
            return False
        if (self.window.today - _SETTLED_AFTER).year <= year.period.year:
            return True
        archived = self.downloads.year(station, year.period).weather
        fill(archived, year.weather)
        return lacks(self.site, year.period, archived)

    @cached_property
    def _refresh(self) -> "Refresh":
        # The client and pandas take half a second to import.
        from pipelines._weather.meteostat_refresh import Refresh

        return Refresh(self.site.weather, self.downloads, self.window.today)
