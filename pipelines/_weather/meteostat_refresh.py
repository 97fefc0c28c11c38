"""Download Meteostat's answers into the archive. Imported only when something is due."""

from contextlib import suppress
from datetime import date

from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.common.readings import days_of
from pipelines._weather.origins import SIMILAR_HEIGHT_M
from pipelines._weather.providers.meteostat_archive import Downloads, Station, counts
from pipelines._weather.providers.meteostat_client import Client, DownloadError
from pipelines._weather.year_days import YearDays

_RADIUS_KM = 50
_MOST_CANDIDATES = 8
_ENOUGH_SHARE = 0.9


class Refresh:
    def __init__(self, source: WeatherSource, downloads: Downloads, today: date) -> None:
        self._source, self._downloads, self._today = source, downloads, today
        self._client = Client()

    def choose_station(self, years: list[YearDays]) -> None:
        """Choose the nearest station at a similar height that has data, but never in an outage."""
        source = self._source
        try:
            chosen = self._nearest([year.period for year in years])
            failure = Text("weather.none_nearby", radius_km=_RADIUS_KM, height_m=SIMILAR_HEIGHT_M)
        except DownloadError as error:
            chosen, failure = None, Text("weather.no_choice", reason=str(error))
        if chosen:
            self._downloads.keep_nearest(chosen, source)
            return
        for year in years:
            year.failures.append(failure)

    def download(self, station: str, years: list[YearDays]) -> None:
        has_answered = False
        for year in reversed(years):
            try:
                days = self._client.days(station, year.period.year)
            except DownloadError as error:
                key = "weather.outage" if error.is_outage else "weather.no_file"
                text = Text(key, station=station, year=str(year.period.year), reason=str(error))
                year.failures.append(text)
            else:
                self._downloads.add_year(station, year.period.year, days, self._today)
                has_answered = True
        if has_answered and not self._downloads.station_lines(station):
            # Its days count without its name and place.
            with suppress(DownloadError):
                self._downloads.add_station(self._client.station(station) or Station(station))

    def _nearest(self, periods: list[Period]) -> Station | None:
        observed: dict[Station, int] = {}
        for station in self._candidates():
            observed[station] = sum(self._observed_days(station, period) for period in periods)
            if observed[station] >= _ENOUGH_SHARE * sum(period.days for period in periods):
                return station
        most = max(observed.values(), default=0)
        return next((s for s, days in observed.items() if days > _ENOUGH_SHARE * most), None)

    def _candidates(self) -> list[Station]:
        source = self._source
        place = source.place
        nearby = self._client.nearby(place["latitude"], place["longitude"], _RADIUS_KM)
        return [
            station
            for station in nearby
            if (height_m := station.height_above_m(source)) is not None
            and abs(height_m) <= SIMILAR_HEIGHT_M
            and station.id != source.second_station
        ][:_MOST_CANDIDATES]

    def _observed_days(self, station: Station, period: Period) -> int:
        try:
            days = self._client.days(station.id, period.year)
        except DownloadError as error:
            if error.is_outage:
                raise
            return 0
        return sum(counts("tmax", days.get(day, {})) for day in days_of(period))
