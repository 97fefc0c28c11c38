"""A period's mean weather and a day's air temperature, as the French and EPA methods use them."""

from dataclasses import dataclass, field
from datetime import date
from statistics import fmean

from pipelines._core.periods import Period
from pipelines._settings.model.weather import StatedWeather
from pipelines._weather.readings import Reading, Weather, around, cited, within
from voc_formulas import Setting, Traced
from voc_formulas.atmosphere import pressure_at_elevation

QUANTITY_OF_MEAN = {
    "mean_wind_m_s": "wind_m_s",
    "mean_tmax_c": "tmax_c",
    "mean_tmin_c": "tmin_c",
    "solar_j_cm2_day": "solar_j_cm2",
    "pressure_hpa": "pressure_hpa",
}
AIR_TEMPERATURE = "air_temperature_c"
MOST_MISSING_SHARE = 0.1
_REACH_DAYS = 3


@dataclass(frozen=True)
class Means:
    """Compute one year's means. A figure that is asked for twice is the same node."""

    weather: Weather
    stated: StatedWeather
    elevation_m: Traced
    _made: dict[tuple[str, Period | date], Traced] = field(default_factory=dict, compare=False)

    def over(self, name: str, period: Period) -> Traced:
        if (name, period) not in self._made:
            self._made[name, period] = self._mean(name, period).labelled(detail=str(period))
        return self._made[name, period]

    def on(self, day: date) -> Traced:
        if (AIR_TEMPERATURE, day) not in self._made:
            self._made[AIR_TEMPERATURE, day] = self._air_temperature(day).labelled(detail=str(day))
        return self._made[AIR_TEMPERATURE, day]

    def extremes(self, day: date) -> list[Reading]:
        """Return the day's maximum and minimum, or nothing unless it has both."""
        both = [self.weather[end][day] for end in ("tmax_c", "tmin_c") if day in self.weather[end]]
        return both if len(both) == 2 else []

    def _mean(self, name: str, period: Period) -> Traced:
        readings = within(self.weather[QUANTITY_OF_MEAN[name]], period)
        if (stated := getattr(self.stated, name)) is not None:
            return Traced.given(stated, name, source=Setting(f"years.{period.year}.weather.{name}"))
        is_thin = period.days - len(readings) > MOST_MISSING_SHARE * period.days
        if name == "pressure_hpa" and is_thin and self.elevation_m.value is not None:
            return pressure_at_elevation(self.elevation_m)
        return _mean_of(readings, name)

    def _air_temperature(self, day: date) -> Traced:
        readings = self.extremes(day) or [
            reading for other in around(day, _REACH_DAYS) for reading in self.extremes(other)
        ]
        if readings or self.stated.mean_tmax_c is None or self.stated.mean_tmin_c is None:
            return _mean_of(readings, AIR_TEMPERATURE)
        year = Period(date(day.year, 1, 1), date(day.year, 12, 31))
        highest = self.over("mean_tmax_c", year).labelled(symbol="T_max")
        lowest = self.over("mean_tmin_c", year).labelled(symbol="T_min")
        return ((highest + lowest) / 2).named(AIR_TEMPERATURE)


def _mean_of(readings: list[Reading], name: str) -> Traced:
    mean = fmean(reading.value for reading in readings) if readings else None
    return Traced.given(mean, name, source=cited(readings))
