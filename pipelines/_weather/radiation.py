"""Solar radiation for the days on which none was measured."""

from datetime import date

from pipelines._weather.common.readings import Origin, Reading, Series, Weather
from voc_formulas.atmosphere import radiation_from_sunshine, radiation_from_temperatures


def estimated_radiation(weather: Weather, latitude: float) -> Series:
    """Estimate each missing day from its sunshine duration, or else its temperature range."""
    days = (weather["sunshine_h"].keys() | weather["tmax_c"].keys()) - weather["solar_j_cm2"].keys()
    return {day: found for day in days if (found := _estimate(weather, latitude, day))}


def _estimate(weather: Weather, latitude: float, day: date) -> Reading | None:
    number = day.timetuple().tm_yday
    if sunshine := weather["sunshine_h"].get(day):
        value = radiation_from_sunshine(latitude, number, 60 * sunshine.value)
        return Reading(value, Origin("sunshine"), sunshine.rows)
    high, low = weather["tmax_c"][day], weather["tmin_c"].get(day)
    if low is None:
        return None
    value = radiation_from_temperatures(latitude, number, high.value, low.value)
    return Reading(value, Origin("temperature-range"), high.rows + low.rows)
