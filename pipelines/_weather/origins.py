"""Describe where a year's weather came from, and warn about weak sources."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text, Value
from pipelines._settings.model.site import Site
from pipelines._settings.model.weather import WeatherSource
from pipelines._weather.common.day_ranges import day_ranges
from pipelines._weather.common.hot_day_rule import HOT_DAY
from pipelines._weather.common.needs import uses_means
from pipelines._weather.common.readings import Origin, Reading
from pipelines._weather.means import QUANTITY_OF_MEAN
from pipelines._weather.providers.meteostat_archive import Downloads, Station
from pipelines._weather.year_days import YearDays

SIMILAR_HEIGHT_M = 100
_CREDITS = {
    "MeteoSwiss": "weather.credit_meteoswiss",
    "Météo-France": "weather.credit_meteo_france",
    "Meteostat": "weather.credit_meteostat",
}
_WINTER_MONTHS = (12, 1, 2)
_MOST_IN_WINTER_C = 32.0
_MOST_FILES_NAMED = 4
# An hour's mean lies up to about a degree below its peak.
_NEARLY_HOT_C = HOT_DAY.above_c - 1


def origin_texts(year: YearDays, site: Site, downloads: Downloads) -> Iterator[Text]:
    stated = site.year(year.period.year).weather
    if keys := stated.model_dump(exclude_none=True, exclude={"note"}):
        text = Text("weather.stated", keys=", ".join(keys))
        yield Text("weather.with_note", text=text, note=stated.note) if stated.note else text
    shown = ["tmax_c", "wind_m_s"]
    if uses_means(site, year.period):
        shown += [q for name, q in QUANTITY_OF_MEAN.items() if name not in keys and q not in shown]
    days, files = _shares(year, shown)
    for origin in sorted(days, key=lambda o: (o.is_second_station, o.kind, repr(o))):
        text = _named(origin, sorted(files[origin]), site.weather, downloads)
        key = "weather.origin_second" if origin.is_second_station else "weather.origin"
        text = Text(key, origin=text, count=days[origin])
        credit = _CREDITS.get(origin.provider or "")
        yield Text("weather.credited", text=text, credit=Text(credit)) if credit else text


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
    if origin.kind == "meteostat" and origin.station:
        return _station_text(downloads.station(origin.station), source)
    if origin.kind != "file":
        return Text("weather.by_sunshine" if origin.kind == "sunshine" else "weather.by_range")
    shown = files if len(files) <= _MOST_FILES_NAMED else [files[0], "…", files[-1]]
    text = Text("weather.file", file=", ".join(shown))
    return Text("weather.of_station", text=text, station=origin.station) if origin.station else text


def _station_text(station: Station, source: WeatherSource) -> Text:
    text = Text("weather.meteostat", station=" ".join(filter(None, (station.id, station.name))))
    distance_km, height_m = station.distance_km(source), station.height_above_m(source)
    if distance_km is not None:
        text = Text("weather.at_distance", text=text, distance_km=distance_km)
    if height_m is not None:
        text = Text("weather.at_height", text=text, height_m=f"{height_m:+.0f}")
    return text


def origin_findings(year: YearDays, source: WeatherSource, downloads: Downloads) -> list[Finding]:
    maxima = year.weather["tmax_c"]
    findings = list(year.files.findings)

    def add(code: str, severity: Severity, key: str, days: set[date], **values: Value) -> None:
        if days:
            text = Text(key, count=len(days), days=day_ranges(days), **values)
            findings.append(
                Finding(code, severity, text, year.period.year, *_place(maxima.get(min(days))))
            )

    coarse = {day for day, reading in maxima.items() if reading.origin.is_from_means}
    near = sum(_NEARLY_HOT_C < maxima[day].value <= HOT_DAY.above_c for day in coarse)
    add("weather-hourly-means", "warning", "weather.hourly_means", coarse, near=near)
    odd = {
        d for d, r in maxima.items() if d.month in _WINTER_MONTHS and r.value > _MOST_IN_WINTER_C
    }
    add("weather-implausible", "warning", "weather.hot_winter", odd, bound=_MOST_IN_WINTER_C)
    minima = year.weather["tmin_c"]
    swapped = {
        day for day in maxima.keys() & minima.keys() if maxima[day].value < minima[day].value
    }
    add("weather-implausible", "warning", "weather.swapped", swapped)
    filled = {day for day, reading in maxima.items() if reading.origin.is_second_station}
    hot = sum(HOT_DAY.is_hot(maxima[day].value) for day in filled)
    add("weather-filled", "note", "weather.filled", filled, station=source.second_station, hot=hot)
    kept = {day for download in year.downloads for day in download.kept_days}
    add("weather-gap", "warning", "weather.kept", kept)
    stations = {r.origin.station for r in maxima.values() if r.origin.kind == "meteostat"}
    for station in map(downloads.station, sorted(filter(None, stations))):
        if abs(station.height_above_m(source) or 0) > SIMILAR_HEIGHT_M:
            text = Text("weather.other_height", station=_station_text(station, source))
            findings.append(Finding("weather-implausible", "warning", text, year.period.year))
    return findings


def _place(reading: Reading | None) -> tuple[str | None, str | None, int | None]:
    """Return a reading's file, sheet and line; none for a download, as it is not in ``logs/``."""
    if not reading or reading.origin.kind != "file":
        return None, None, None
    return reading.rows[0].file, reading.rows[0].sheet, reading.rows[0].numbers[0]
