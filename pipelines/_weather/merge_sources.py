"""Fill each day from the first source that has it: files, Meteostat, then the second station."""

from collections.abc import Callable

from pipelines._core.periods import ReportingWindow
from pipelines._settings.model.site import Site
from pipelines._weather.common.needs import lacks
from pipelines._weather.common.readings import fill
from pipelines._weather.providers.meteostat_archive import Downloads
from pipelines._weather.providers.station_files import WeatherFiles
from pipelines._weather.year_days import YearDays


class WeatherMerger:
    """Merge each year's readings, starting from the site's own files. It only reads the archive."""

    def __init__(
        self, site: Site, window: ReportingWindow, downloads: Downloads, files: WeatherFiles
    ) -> None:
        self._site, self._downloads, self._files = site, downloads, files
        self.years = {year: YearDays(window.period(year), own) for year, own in files.years.items()}
        for year in self.years.values():
            fill(year.weather, year.files.own)

    def fill_gaps(self, before_reading: Callable[[str], None] = lambda station: None) -> None:
        """Fill from the other sources. The fetch step downloads a station in ``before_reading``."""
        source = self._site.weather
        if station := self._downloads.own_station(source):
            before_reading(station)
            self._fill_from(station, is_second=False)
        for year in self.years.values():
            fill(year.weather, year.files.second)
        if source.second_station and not self._files.hold_second_station:
            before_reading(source.second_station)
            self._fill_from(source.second_station, is_second=True)

    def _fill_from(self, station: str, *, is_second: bool) -> None:
        for year in self.years.values():
            download = self._downloads.year(station, year.period, is_second=is_second)
            if lacks(self._site, year.period, year.weather):
                year.downloads.append(download)
            fill(year.weather, download.weather)
