"""Fill each day from the first source that has it: files, downloads, then the second station."""

import glob
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from pipelines._core.database import Database
from pipelines._core.periods import Period, ReportingWindow
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._weather.needs import lacks, needed_quantities
from pipelines._weather.providers import meteostat_archive
from pipelines._weather.providers.download_archive import Download, Downloads
from pipelines._weather.providers.station_files import read_files
from pipelines._weather.readings import Lines, Origin, Reading, Series, Weather, fill, no_weather
from pipelines._weather.stations import PROVIDER_NAMES, StationKey
from pipelines._weather.year_days import YearDays
from voc_formulas.atmosphere import radiation_from_sunshine, radiation_from_temperatures


class WeatherMerger:
    """Merge each year's readings, starting from the site's own files. It only reads the archive."""

    def __init__(self, db: Database, parsed_logs: ParsedLogs, window: ReportingWindow) -> None:
        self._db, self._site, self.downloads = db, parsed_logs.site, Downloads(parsed_logs.archive)
        # [[formats]] describe the operator's own files, and must not reinterpret a service's.
        self._parsed_logs = replace(parsed_logs, site=self._site.model_copy(update={"formats": []}))
        files, self._files_hold_second_station = read_files(db, self._site.weather, window)
        self.years = {year: YearDays(window.period(year), own) for year, own in files.items()}
        for year in self.years.values():
            fill(year.weather, year.files.own)

    def fill_gaps(self, before_reading: Callable[[StationKey], None] = lambda _: None) -> None:
        """Fill from the other sources. The fetch step downloads a station in ``before_reading``."""
        source = self._site.weather
        if station := self.downloads.own_station(source):
            before_reading(station)
            self._fill_from(station, is_second=False)
        for year in self.years.values():
            fill(year.weather, year.files.second)
        if source.second_download and not self._files_hold_second_station:
            station = StationKey(*source.second_download)
            before_reading(station)
            self._fill_from(station, is_second=True)

    def _fill_from(self, station: StationKey, *, is_second: bool) -> None:
        for year in self.years.values():
            download = self.archived(station, year.period, is_second=is_second)
            if lacks(year.weather, needed_quantities(self._site, year.period), year.period):
                year.downloads.append(download)
            fill(year.weather, download.weather)

    def archived(self, key: StationKey, period: Period, *, is_second: bool = False) -> Download:
        """Read a station's days from its archived downloads."""
        origin = Origin(key.provider, key.id, PROVIDER_NAMES[key.provider], is_second)
        if key.provider == "meteostat":
            return meteostat_archive.read_year(self.downloads, origin, key, period)
        weather = no_weather()
        for version in self.downloads.parts(key, period.year):
            # The reader knows a file's source by the first part of its name.
            parsed = self._parsed_logs.read(replace(version, file=f"weather/{version.file}"))
            path = [glob.escape(file) for file in parsed.records_files]
            for row in self._db.rows("weather/select_download_days", path=path, **vars(period)):
                day, line = row.pop("day"), row.pop("line")
                lines = (Lines(version.file, version.sha256, None, (line,)),)
                for quantity, value in row.items():
                    if value is not None:
                        weather[quantity].setdefault(day, Reading(value, origin, lines))
        return Download(key, weather)


def estimated_radiation(weather: Weather, latitude: float) -> Series:
    """Estimate each missing day from its sunshine duration, or else its temperature range."""
    days = (weather["sunshine_h"].keys() | weather["tmax_c"].keys()) - weather["solar_j_cm2"].keys()
    return {day: found for day in days if (found := _estimate(weather, latitude, day))}


def _estimate(weather: Weather, latitude: float, day: date) -> Reading | None:
    number = day.timetuple().tm_yday
    if sunshine := weather["sunshine_h"].get(day):
        value = radiation_from_sunshine(latitude, number, 60 * sunshine.value)
        return Reading(value, Origin("sunshine"), sunshine.rows)
    high, low = weather["tmax_c"][day], weather["tmin_c"].get(day)
    if low is None:
        return None
    value = radiation_from_temperatures(latitude, number, high.value, low.value)
    return Reading(value, Origin("temperature-range"), high.rows + low.rows)
