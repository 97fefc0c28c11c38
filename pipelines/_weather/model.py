"""One year's weather, as the schemes and reports receive it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._weather.findings import WeatherFindings
from pipelines._weather.means import Means
from pipelines._weather.stations import Station
from voc_formulas import Traced


@dataclass(frozen=True)
class WeatherDay:
    day: date
    tmax_c: float | None
    is_filled: bool = False
    """Whether the maximum comes from the site's second station."""


@dataclass(frozen=True)
class WeatherYear:
    hot_days: Traced
    """Days above 25.0 °C, stated or counted; unknown without any weather."""
    hot_days_at_most: int | None
    """The count if each missing day that could have been hot was; None if that changes nothing."""
    nearly_hot_days: int
    """Days of 24 to 25 °C by hourly values, whose true maximum may have been hot."""
    summer_days: int | None
    """Days of 25.0 °C or more, as MeteoSwiss counts them. Shown, never declared."""
    mean_wind_m_s: Traced
    missing_days: int
    """Days of the period without a maximum temperature."""
    days: tuple[WeatherDay, ...]
    """Every day of the period."""
    origins: tuple[Text, ...]
    """Where the figures come from, with each provider's credit."""
    findings: tuple[Finding, ...]
    """The findings that apply whatever the lines use. ``findings_about`` gives the others."""
    station: Station | None
    """The site's downloaded station, unless files suffice."""
    means: Means
    gap_findings: WeatherFindings

    def findings_about(self, nodes: Iterable[Traced]) -> list[Finding]:
        """Return the findings on the weather figures among these nodes, and on no others."""
        return self.gap_findings.about(nodes)

    def mean(self, name: str, period: Period) -> Traced:
        """Return the year's stated figure, else the mean of that period's days, else unknown.

        The name is mean_wind_m_s, mean_tmax_c, mean_tmin_c, solar_j_cm2_day or pressure_hpa.
        Keep the node's ``detail``: it tells which period's gaps a declared line depends on.
        """
        return self.means.over(name, period)

    def air_temperature_c(self, day: date) -> Traced:
        """Return the mean of that day's extremes; else of nearby days', else as stated."""
        return self.means.on(day)
