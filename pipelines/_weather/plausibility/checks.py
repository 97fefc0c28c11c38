"""Run every check on a year's weather, and keep one problem for each cause."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site
from pipelines._weather.common.readings import Weather
from pipelines._weather.plausibility import climate
from pipelines._weather.plausibility.problem import Problem
from pipelines._weather.plausibility.series import Values, varies
from pipelines._weather.plausibility.stuck import LEAST_STEPS, stuck_stretches
from pipelines._weather.plausibility.wrong_station import stations_of, wrong_stations
from pipelines._weather.providers.download_archive import Downloads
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
        if site.waiver_for(problem.finding(year, None), year.period.year)
        else problem
        for problem in _one_per_cause(ranked)
    )


def _all_problems(weather: Weather, site: Site, downloads: Downloads) -> Iterator[Problem]:
    """Yield the problems. Of two with the same days, the first names the cause better."""
    values = {
        name: {day: r.value for day, r in sorted(weather[name].items()) if not r.origin.is_estimate}
        for name in LEAST_STEPS
    }
    maxima, local = values["tmax_c"], _climate(weather, site, downloads)
    yield from wrong_stations(weather, site.weather, downloads)
    if local:
        yield from climate.too_hot(maxima)
        yield from climate.wrong_dates(maxima)
        yield from climate.too_cold(maxima, local)
        yield from climate.strong_wind(values["wind_m_s"], local)
    for name, series in values.items():
        yield from stuck_stretches(name, series)
    swapped = list(_swapped_columns(maxima, values["tmin_c"]))
    yield from swapped
    if local and not any(problem.is_grave for problem in swapped):
        yield from climate.cool_summer(maxima, local)


def _climate(weather: Weather, site: Site, downloads: Downloads) -> climate.Climate | None:
    """Describe where the weather was measured; None overseas, where no bounds are known."""
    places = [station for _, station, _ in stations_of(weather, downloads)][:1]
    latitude, longitude, elevation_m = (
        next((v for p in (*places, site.weather) if (v := getattr(p, name)) is not None), None)
        for name in ("latitude", "longitude", "elevation_m")
    )
    is_elsewhere = latitude is not None and not _LATITUDES[0] < latitude < _LATITUDES[1]
    if is_elsewhere or not site.timezone.startswith(("Europe/", "UTC", "Etc/", "CET")):
        return None
    country = site.locale.country
    is_inland = (longitude or 0) > 2 and (latitude or 90) < 49.3
    return climate.Climate(country, elevation_m, country == "CH" or is_inland)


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
