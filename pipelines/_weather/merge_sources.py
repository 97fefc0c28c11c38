"""Each day's weather from the first that has it: files, Meteostat, then the second station."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from pipelines._core.periods import ReportingWindow
from pipelines._settings.model.site import Site
from pipelines._weather.common.needs import lacks
from pipelines._weather.common.readings import Weather, fill
from pipelines._weather.providers.meteostat_archive import Downloads
from pipelines._weather.providers.station_files import WeatherFiles
from pipelines._weather.year_days import YearDays

if TYPE_CHECKING:
    from pipelines._weather.meteostat_refresh import Refresh

# Meteostat still revises a year's last days after New Year.
_SETTLED_AFTER = timedelta(days=7)


@dataclass
class WeatherMerger:
    site: Site
    window: ReportingWindow
    downloads: Downloads
    offline: bool

    def years(self, files: WeatherFiles) -> dict[int, YearDays]:
        source = self.site.weather
        years = {y: YearDays(self.window.period(y), own) for y, own in files.years.items()}
        for year in years.values():
            fill(year.weather, year.files.own)
        wanting = [year for year in years.values() if self._wants(year, year.weather)]
        if wanting and source.place and not self.downloads.own_station(source):
            self._refresh.choose_station(wanting)
        if station := self.downloads.own_station(source):
            self._fill_from(station, years, is_second=False)
        for year in years.values():
            fill(year.weather, year.files.second)
        if source.second_station and not files.hold_second_station:
            self._fill_from(source.second_station, years, is_second=True)
        return years

    def _fill_from(self, station: str, years: dict[int, YearDays], *, is_second: bool) -> None:
        if due := [year for year in years.values() if self._is_due(station, year)]:
            self._refresh.download(station, due)
        for year in years.values():
            download = self.downloads.year(station, year.period, is_second=is_second)
            if lacks(self.site, year.period, year.weather):
                year.downloads.append(download)
            fill(year.weather, download.weather)

    def _wants(self, year: YearDays, weather: Weather) -> bool:
        return not self.offline and lacks(self.site, year.period, weather)

    def _is_due(self, station: str, year: YearDays) -> bool:
        if not self._wants(year, year.weather):
            return False
        if (self.window.today - _SETTLED_AFTER).year <= year.period.year:
            return True
        archived = self.downloads.year(station, year.period).weather
        fill(archived, year.weather)
        return self._wants(year, archived)

    @cached_property
    def _refresh(self) -> "Refresh":
        # The client and pandas take half a second to import.
        from pipelines._weather.meteostat_refresh import Refresh

        return Refresh(self.site.weather, self.downloads, self.window.today)
