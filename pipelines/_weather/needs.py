"""Which weather a site has a use for, and so whether a year is worth a download."""

from collections.abc import Iterable, Iterator

from pipelines._core.periods import Period
from pipelines._settings.model.site import Site
from pipelines._settings.products import method_of
from pipelines._weather.readings import Weather

OUTLOOK_YEARS = 10
"""The number of past years from which an outlook is made."""
_OPEN_TO_THE_WIND = ("external-floating-roof", "domed-floating-roof")


def lacks(weather: Weather, quantities: Iterable[str], period: Period) -> bool:
    return any(len(weather[quantity]) < period.days for quantity in quantities)


def needed_quantities(site: Site, period: Period, *, has_landings: bool = False) -> set[str]:
    """Return the quantities that the site needs measured.

    Radiation can be estimated from these and pressure derived, so neither causes a download.
    A download keeps every quantity that it brings all the same.
    """
    stated, by_means = site.year(period.year).weather, has_landings or uses_means(site, period)
    needed = {"tmax_c"} if counts_hot_days(site, period) else set()
    if by_means and None in (stated.mean_tmax_c, stated.mean_tmin_c, stated.solar_j_cm2_day):
        needed |= {"tmax_c", "tmin_c"}
    is_open = any(tank.type in _OPEN_TO_THE_WIND for tank in site.tanks)
    if (is_open or uses_means(site, period)) and stated.mean_wind_m_s is None:
        needed.add("wind_m_s")
    return needed


def range_limited_quantities(site: Site, period: Period) -> frozenset[str]:
    """Return the measured quantities whose mean can put a tank outside its method's range."""
    stated = site.year(period.year).weather
    is_open = any(tank.type == "external-floating-roof" for tank in site.tanks)
    limited = {
        "tmax_c": stated.mean_tmax_c is None,
        "wind_m_s": is_open and stated.mean_wind_m_s is None,
    }
    return frozenset(name for name in limited if limited[name] and uses_means(site, period))


def counts_hot_days(site: Site, period: Period) -> bool:
    """Return whether CARBURA's method is in use, and the year states no count."""
    by_carbura = site.traits.tank_method == "carbura" or any(_tanks_by_carbura(site, period))
    return by_carbura and site.year(period.year).weather.hot_days is None


def uses_means(site: Site, period: Period) -> bool:
    """Return whether a French or EPA method is in use."""
    return bool(site.racks) or not all(_tanks_by_carbura(site, period))


def _tanks_by_carbura(site: Site, period: Period) -> Iterator[bool]:
    for tank in site.tanks:
        for part in period.cut(tank.cut_days()):
            state = tank.on(part.first_day, tank.id).settings
            yield method_of(site, state, part.first_day) == "carbura"
