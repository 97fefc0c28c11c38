"""Something implausible in a year's readings, and the finding that reports it."""

from dataclasses import dataclass
from datetime import date

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._weather.common.day_ranges import day_ranges
from pipelines._weather.common.readings import place_of
from pipelines._weather.means import AIR_TEMPERATURE, QUANTITY_OF_MEAN
from pipelines._weather.year_days import YearDays

_QUANTITIES_OF_FIGURE = {name: {quantity} for name, quantity in QUANTITY_OF_MEAN.items()} | {
    "hot_days": {"tmax_c"},
    AIR_TEMPERATURE: {"tmax_c", "tmin_c"},
}


@dataclass(frozen=True)
class Problem:
    text: Text
    """What is wrong, the likely cause and the fix."""
    quantities: tuple[str, ...]
    """Those that it spoils. The finding points at a row of the first."""
    days: frozenset[date]
    is_grave: bool
    """Whether the readings cannot be right, rather than only being unlikely."""
    could_change_hot_days: bool = True
    is_wrong_unit: bool = False
    """Whether the temperatures are not in °C. Their gaps then have the same cause."""

    def affects(self, figure: str, period: Period) -> bool:
        if figure == "hot_days" and not self.could_change_hot_days:
            return False
        is_of_it = not _QUANTITIES_OF_FIGURE[figure].isdisjoint(self.quantities)
        return is_of_it and any(period.first_day <= day <= period.last_day for day in self.days)

    def warning(self, year: YearDays, needed_by: str | None = None) -> Finding:
        series = year.weather[self.quantities[0]]
        readings = [series[day] for day in sorted(self.days) if day in series]
        files = ", ".join(list(dict.fromkeys(each.rows[0].file for each in readings))[:3])
        text = self.text + Text("weather.problem", files=files, days=day_ranges(self.days))
        place = place_of(readings[0])
        return Finding(
            "weather-implausible", "warning", text, year.period.year, *place, needed_by=needed_by
        )
