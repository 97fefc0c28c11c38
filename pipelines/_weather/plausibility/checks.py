"""Run every check on a year's weather, and keep one problem for each cause."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site
from pipelines._weather.plausibility import climate
from pipelines._weather.plausibility.radiation import wrong_radiation
from pipelines._weather.plausibility.series import (
    LEAST_STEPS,
    Problem,
    Values,
    faulty_stretches,
    varies,
)
from pipelines._weather.plausibility.wrong_station import stations_of, wrong_stations
from pipelines._weather.providers.departments import department_centre
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.readings import Weather
from pipelines._weather.stations import Place, Station
from pipelines._weather.year_days import YearDays

_FEWEST_SWAPPED_DAYS = 5
_LATITUDES = (41, 52)


def find_problems(year: YearDays, site: Site, downloads: Downloads) -> tuple[Problem, ...]:
    ranked = sorted(
        _all_problems(year.weather, site, downloads),
        key=lambda problem: (not problem.is_grave, not problem.is_wrong_unit, -len(problem.days)),
    )
    # A waiver accepts the readings as they stand.
    return tuple(
        replace(problem, is_wrong_unit=False)
        if site.waiver_for(problem.warning(year), year.period.year)
        else problem
        for problem in _one_per_cause(ranked)
    )


def _all_problems(weather: Weather, site: Site, downloads: Downloads) -> Iterator[Problem]:
    """Yield the problems. Of two with the same days, the first names the cause better."""
    values = {
        name: {day: r.value for day, r in sorted(weather[name].items()) if not r.origin.is_estimate}
        for name in LEAST_STEPS
    }
    place = _place(weather, site, downloads)
    maxima, minima, local = values["tmax_c"], values["tmin_c"], _climate(place, site)
    yield from wrong_stations(weather, site.weather, downloads)
    too_hot = list(climate.too_hot(maxima)) if local else []
    wrong_dates = list(climate.wrong_dates(maxima)) if local else []
    yield from too_hot + wrong_dates
    if local:
        yield from climate.too_cold(maxima, local)
    faulty = [each for name, series in values.items() for each in faulty_stretches(name, series)]
    yield from faulty
    swapped = list(_swapped_columns(maxima, minima))
    yield from swapped
    if local:
        # A weather service's layout fixes the unit.
        is_sure = all(reading.origin.provider for reading in weather["wind_m_s"].values())
        yield from climate.wrong_wind(values["wind_m_s"], local, is_unit_sure=is_sure)
    if local and not any(problem.is_grave for problem in swapped):
        yield from climate.cool_summer(maxima, local)
    # Under wrong dates, nothing fits its season.
    if wrong_dates:
        return
    if local and not any(problem.is_wrong_unit for problem in too_hot):
        yield from climate.low_minima(maxima, _without(minima, "tmin_c", faulty), local)
    latitudes = [place.latitude] if place.latitude is not None else _LATITUDES if local else []
    radiation = _without(values["solar_j_cm2"], "solar_j_cm2", faulty)
    yield from wrong_radiation(radiation, weather["solar_j_cm2"], latitudes)


def _without(values: Values, quantity: str, problems: list[Problem]) -> Values:
    """Leave out the days that a grave problem of that quantity already reports."""
    told = {day for p in problems if p.is_grave and quantity in p.quantities for day in p.days}
    return {day: value for day, value in values.items() if day not in told}


def _place(weather: Weather, site: Site, downloads: Downloads) -> Place:
    """Tell where the weather was measured: at its station, the site, or in its department."""
    source = site.weather
    stations = list(stations_of(weather, downloads))[:1]
    french = [each.id for origin, each, _ in stations if origin.provider == "Météo-France"]
    if source.provider == "meteo-france" and source.station:
        french.append(source.station)
    places: list[Place] = [*(each for _, each, _ in stations), source]
    places += filter(None, map(department_centre, french))
    latitude, longitude, elevation_m = (
        next((v for p in places if (v := getattr(p, name)) is not None), None)
        for name in ("latitude", "longitude", "elevation_m")
    )
    return Station("", None, latitude, longitude, elevation_m)


def _climate(place: Place, site: Site) -> climate.Climate | None:
    """Describe the place's climate; None overseas, where no bounds are known."""
    latitude = place.latitude
    is_elsewhere = latitude is not None and not _LATITUDES[0] < latitude < _LATITUDES[1]
    if is_elsewhere or not site.timezone.startswith(("Europe/", "UTC", "Etc/", "CET")):
        return None
    country = site.locale.country
    is_inland = (place.longitude or 0) > 2 and (latitude or 90) < 49.3
    return climate.Climate(country, place.elevation_m, country == "CH" or is_inland)


def _swapped_columns(maxima: Values, minima: Values) -> Iterator[Problem]:
    both = maxima.keys() & minima.keys()
    equal = frozenset(day for day in both if maxima[day] == minima[day])
    if len(equal) > len(both) / 2 and varies(maxima, LEAST_STEPS["tmax_c"]):
        yield Problem(Text("weather.same_column"), ("tmax_c", "tmin_c"), equal, is_grave=True)
    # Services measure the two over different hours, so a single such day may be real.
    elif days := frozenset(day for day in both if maxima[day] < minima[day]):
        text = Text("weather.swapped", count=len(days))
        yield Problem(text, ("tmax_c", "tmin_c"), days, len(days) >= _FEWEST_SWAPPED_DAYS)


def _one_per_cause(problems: Iterable[Problem]) -> list[Problem]:
    """Merge each problem into an earlier one that explains most of its days."""
    kept: list[Problem] = []
    for problem in problems:
        for index, earlier in enumerate(kept):
            is_related = earlier.text.key == problem.text.key or not set(
                earlier.quantities
            ).isdisjoint(problem.quantities)
            if is_related and len(problem.days & earlier.days) > len(problem.days) / 2:
                if problem.is_grave == earlier.is_grave:
                    quantities = tuple(dict.fromkeys(earlier.quantities + problem.quantities))
                    kept[index] = replace(earlier, quantities=quantities)
                break
        else:
            kept.append(problem)
    return kept
