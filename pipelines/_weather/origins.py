"""Describe where a year's weather came from, and warn about weak sources."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text, Value
from pipelines._core.periods import day_ranges
from pipelines._settings.model.site import Site
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.hot_day_rule import HOT_DAY
from pipelines._weather.hot_days import nearly_hot_days
from pipelines._weather.means import QUANTITY_OF_MEAN
from pipelines._weather.needs import counts_hot_days, uses_means
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.readings import Origin, place_of
from pipelines._weather.stations import PROVIDER_NAMES, Place, Station
from pipelines._weather.year_days import YearDays

_CREDITS = {
    "MeteoSwiss": "weather.credit_meteoswiss",
    "Météo-France": "weather.credit_meteo_france",
    "Meteostat": "weather.credit_meteostat",
}
_MOST_FILES_NAMED = 4
_NATIONAL_PROVIDERS = {"CH": "meteoswiss", "FR": "meteo-france"}


def origin_texts(year: YearDays, site: Site, downloads: Downloads) -> Iterator[Text]:
    stated = site.year(year.period.year).weather
    if keys := stated.model_dump(exclude_none=True, exclude={"note"}):
        text = Text("weather.stated", keys=", ".join(keys))
        yield Text("weather.with_note", text=text, note=stated.note) if stated.note else text
    shown = ["tmax_c", "wind_m_s", "tmin_c"]
    if uses_means(site, year.period):
        shown += [q for name, q in QUANTITY_OF_MEAN.items() if name not in keys and q not in shown]
    days, files = _shares(year, shown)
    for origin in sorted(days, key=lambda o: (o.is_second_station, o.kind, repr(o))):
        text = _named(origin, sorted(files[origin]), site.weather, downloads)
        key = "weather.origin_second" if origin.is_second_station else "weather.origin"
        text = Text(key, origin=text, count=days[origin])
        if credit := _CREDITS.get(origin.provider or ""):
            text = Text("weather.credited", text=text, credit=Text(credit))
        if origin.download and (day := downloads.updated(origin.download, year.period.year)):
            text = Text("weather.updated", text=text, day=day)
        yield text


def _shares(
    year: YearDays, quantities: list[str]
) -> tuple[dict[Origin, int], dict[Origin, set[str]]]:
    """Return each origin's days of the first quantity that it gives at all, and its files."""
    days: dict[Origin, int] = {}
    files: dict[Origin, set[str]] = defaultdict(set)
    for quantity in quantities:
        counts: Counter[Origin] = Counter()
        for reading in year.weather[quantity].values():
            origin = reading.origin
            origin = origin._replace(is_from_means=False) if origin.is_from_means else origin
            counts[origin] += 1
            files[origin].update(rows.file for rows in reading.rows)
        days = dict(counts) | days
    return days, files


def _named(origin: Origin, files: list[str], source: WeatherSource, downloads: Downloads) -> Text:
    if key := origin.download:
        return station_text(PROVIDER_NAMES[key.provider], downloads.station(key), source)
    if origin.is_estimate:
        return Text("weather.by_sunshine" if origin.kind == "sunshine" else "weather.by_range")
    shown = files if len(files) <= _MOST_FILES_NAMED else [files[0], "…", files[-1]]
    text = Text("weather.file", file=", ".join(shown))
    return Text("weather.of_station", text=text, station=origin.station) if origin.station else text


def station_text(provider_name: str, station: Station, place: Place, least_km: float = 0) -> Text:
    """Name a station, with its distance and height difference where they are known.

    ``least_km`` stands in for a distance that is not.
    """
    key = "weather.station" if provider_name else "weather.own_station"
    text = Text(key, provider=provider_name, station=station.label)
    distance_km, height_m = station.distance_km(place), station.height_above_m(place)
    if distance_km is not None:
        text = Text("weather.at_distance", text=text, distance_km=distance_km)
    elif least_km >= 1:
        text = Text("weather.at_least_distance", text=text, distance_km=int(least_km))
    if height_m is not None:
        text = Text("weather.at_height", text=text, height_m=f"{height_m:+.0f}")
    return text


def origin_findings(year: YearDays, site: Site) -> list[Finding]:
    maxima, second = year.weather["tmax_c"], site.weather.second_station
    findings = list(year.files.findings)

    def add(code: str, severity: Severity, key: str, days: set[date], **values: Value) -> None:
        if days:
            text = Text(key, count=len(days), days=day_ranges(days), **values)
            findings.append(
                Finding(code, severity, text, year.period.year, *place_of(maxima.get(min(days))))
            )

    coarse = {day for day, reading in maxima.items() if reading.origin.is_from_means}
    near = set(nearly_hot_days(maxima))
    if any(maxima[day].origin.provider != "Meteostat" for day in coarse):
        add("weather-hourly-means", "warning", "weather.hourly_means", coarse, near=len(near))
    elif counts_hot_days(site, year.period):
        better = _NATIONAL_PROVIDERS[site.locale.country]
        key = "weather.hourly_reports"
        add("weather-hourly-means", "warning", key, near, total=len(coarse), provider=better)
    filled = {day for day, reading in maxima.items() if reading.origin.is_second_station}
    hot = sum(HOT_DAY.is_hot(maxima[day].value) for day in filled)
    add("weather-filled", "note", "weather.filled", filled, station=second, hot=hot)
    kept = {day for download in year.downloads for day in download.kept_days}
    add("weather-gap", "warning", "weather.kept", kept)
    return findings
