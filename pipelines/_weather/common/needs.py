"""Which weather a site has a use for, and so whether a year is worth a download."""

from collections.abc import Iterator

from pipelines._core.periods import Period
from pipelines._settings.model.site import Site
from pipelines._settings.products import method_of
from pipelines._weather.common.readings import Weather

_OPEN_TO_THE_WIND = ("external-floating-roof", "domed-floating-roof")


def lacks(site: Site, period: Period, weather: Weather) -> bool:
    return any(len(weather[quantity]) < period.days for quantity in _needs(site, period))


def uses_means(site: Site, period: Period) -> bool:
    """Return whether a French or EPA method is in use."""
    return bool(site.racks) or not all(_tanks_by_carbura(site, period))


def _tanks_by_carbura(site: Site, period: Period) -> Iterator[bool]:
    for tank in site.tanks:
        for part in period.cut(tank.cut_days()):
            state = tank.on(part.first_day, tank.id).settings
            yield method_of(site, state, part.first_day) == "carbura"


def _needs(site: Site, period: Period) -> Iterator[str]:
    """Yield the quantities that the site needs measured.

    Radiation can be estimated from these and pressure derived, so neither causes a download.
    """
    stated, by_means = site.year(period.year).weather, uses_means(site, period)
    counts_hot_days = site.traits.tank_method == "carbura" or any(_tanks_by_carbura(site, period))
    if counts_hot_days and stated.hot_days is None:
        yield "tmax_c"
    if by_means and None in (stated.mean_tmax_c, stated.mean_tmin_c, stated.solar_j_cm2_day):
        yield from ("tmax_c", "tmin_c")
    shows_wind = by_means or any(tank.type in _OPEN_TO_THE_WIND for tank in site.tanks)
    if shows_wind and stated.mean_wind_m_s is None:
        yield "wind_m_s"
