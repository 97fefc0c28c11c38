"""The weather stage."""

from datetime import date

from pipelines._core.database import Database
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._settings.model.site import Site
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.findings import WeatherFindings
from pipelines._weather.hot_day_rule import HOT_DAY
from pipelines._weather.hot_days import count_hot_days, nearly_hot_days
from pipelines._weather.means import Means
from pipelines._weather.merge_sources import WeatherMerger, estimated_radiation
from pipelines._weather.model import WeatherDay, WeatherYear
from pipelines._weather.needs import OUTLOOK_YEARS, range_limited_quantities
from pipelines._weather.origins import origin_findings, origin_texts
from pipelines._weather.plausibility.checks import find_problems
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.providers.service import DownloadFailures
from pipelines._weather.readings import Origin, Reading, Weather, cited
from pipelines._weather.stations import PROVIDER_NAMES, Station
from pipelines._weather.tables import load_days
from pipelines._weather.year_days import YearDays
from voc_formulas import Setting, Traced


def gather_weather(
    db: Database,
    parsed_logs: ParsedLogs,
    window: ReportingWindow,
    failures: DownloadFailures | None,
) -> dict[int, WeatherYear]:
    """Fill ``WEATHER_DAYS`` from the archive. ``failures`` is None where nothing was fetched."""
    site, downloads = parsed_logs.site, Downloads(parsed_logs.archive)
    years = _year_days(db, parsed_logs, window)
    for number, causes in (failures or {}).items():
        years[number].failures += causes
    load_days(db, years.values())
    return {
        number: _weather_year(
            site, year, downloads, has_ended=window.has_ended(number), offline=failures is None
        )
        for number, year in years.items()
    }


def weather_before(
    db: Database, parsed_logs: ParsedLogs, window: ReportingWindow
) -> dict[int, Weather]:
    """Return the years before ``first_year`` that files and earlier downloads hold.

    Those with impossible readings are left out, since no finding would tell of them.
    """
    first_in_files = db.rows("weather/select_first_year")[0]["year"] or window.first_year
    first_year = min(first_in_files, window.last_day.year - OUTLOOK_YEARS)
    earlier = ReportingWindow(first_year, date(window.first_year - 1, 12, 31), window.today)
    if not earlier.years:
        return {}
    site, downloads = parsed_logs.site, Downloads(parsed_logs.archive)
    return {
        number: year.weather
        for number, year in _year_days(db, parsed_logs, earlier).items()
        if not any(problem.is_grave for problem in find_problems(year, site, downloads))
    }


def _year_days(
    db: Database, parsed_logs: ParsedLogs, window: ReportingWindow
) -> dict[int, YearDays]:
    merger = WeatherMerger(db, parsed_logs, window)
    merger.fill_gaps()
    site, downloads = parsed_logs.site, merger.downloads
    for year in merger.years.values():
        latitude = _location("latitude", site.weather, year, downloads).value
        if latitude is not None:
            year.weather["solar_j_cm2"] |= estimated_radiation(year.weather, latitude)
    return merger.years


def _weather_year(
    site: Site, year: YearDays, downloads: Downloads, *, has_ended: bool, offline: bool
) -> WeatherYear:
    source, period, maxima = site.weather, year.period, year.weather["tmax_c"]
    stated = site.year(period.year).weather
    problems = find_problems(year, site, downloads)
    is_wrong_unit = any(problem.is_wrong_unit for problem in problems)
    hot_days = count_hot_days(year, stated.hot_days, is_wrong_unit=is_wrong_unit)
    means = Means(year.weather, stated, _location("elevation_m", source, year, downloads))
    summer_days = sum(reading.value >= HOT_DAY.above_c for reading in maxima.values())
    return WeatherYear(
        hot_days=hot_days.count,
        hot_days_at_most=hot_days.at_most,
        nearly_hot_days=len(nearly_hot_days(maxima)),
        summer_days=summer_days if maxima else None,
        mean_wind_m_s=means.over("mean_wind_m_s", period),
        missing_days=period.days - len(maxima),
        days=tuple(
            WeatherDay(day, reading.value, reading.origin.is_second_station)
            if (reading := maxima.get(day))
            else WeatherDay(day, None)
            for day in period.each_day()
        ),
        origins=tuple(origin_texts(year, site, downloads)),
        findings=tuple(origin_findings(year, site)),
        station=_station(source, downloads) if year.downloads else None,
        means=means,
        gap_findings=WeatherFindings(
            year,
            has_ended,
            hot_days,
            means,
            _fix(source, offline=offline),
            problems,
            range_limited_quantities(site, period),
        ),
    )


def _station(source: WeatherSource, downloads: Downloads) -> Station | None:
    station = downloads.own_station(source)
    return downloads.station(station) if station else None


def _location(name: str, source: WeatherSource, year: YearDays, downloads: Downloads) -> Traced:
    """Return the site's latitude or elevation; failing that, its weather station's."""
    if (stated := getattr(source, name)) is not None:
        return Traced.given(stated, name, source=Setting(f"weather.{name}"))
    reading = next(iter(year.weather[name].values()), None)
    key = downloads.own_station(source)
    if not reading and key and (value := getattr(downloads.station(key), name)) is not None:
        reading = Reading(value, Origin(key.provider), downloads.station_lines(key))
    return Traced.given(
        reading.value if reading else None, name, source=cited(filter(None, [reading]))
    )


def _fix(source: WeatherSource, *, offline: bool) -> Text:
    if not (source.station or source.place):
        return Text("weather.fix_source")
    if offline:
        return Text("weather.fix_online", provider=PROVIDER_NAMES[source.provider])
    return Text("weather.fix_station")
