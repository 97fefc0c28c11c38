"""Check measured solar radiation against what a clear sky gives at that season and latitude."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import fmean

from pipelines._core.i18n.text import Text
from pipelines._weather.plausibility.series import Problem, Values, by_month, varies
from pipelines._weather.readings import Series
from voc_formulas.atmosphere import radiation_from_sunshine

# Shares of a clear sky's radiation. Any 14 days at Geneva or Orly have 0.23 to 0.99.
_LEAST_SHARE, _USUAL_SHARE, _MOST_SHARE = 0.15, 0.65, 1.15
_FEWEST_DAYS = 14
_MOST_J_CM2 = 4500
# What a year's stated mean may be. A planning figure in this range passes in any season.
_PLANNED_J_CM2 = (500, 2500)
_LEAST_STEP_SHARE = 0.05
_J_CM2_PER_UNIT = {
    "daily mean W/m2": 8.64,
    "MJ/m2": 100,
    "Wh/m2": 0.36,
    "kJ/m2": 0.1,
    "kWh/m2": 360,
}


def wrong_radiation(
    values: Values, readings: Series, latitudes: Sequence[float]
) -> Iterator[Problem]:
    """Yield the files, months and days whose radiation fits none of the latitudes."""
    if not (values and latitudes):
        return
    clear = {day: [_clear_sky_j_cm2(each, day) for each in latitudes] for day in values}
    is_measured = varies(values, _LEAST_STEP_SHARE * fmean(values.values()))

    def bounds(days: Values) -> tuple[float, float]:
        least = _LEAST_SHARE * fmean(min(clear[day]) for day in days)
        most = _MOST_SHARE * fmean(max(clear[day]) for day in days)
        if is_measured:
            return least, most
        return min(least, _PLANNED_J_CM2[0]), max(most, _PLANNED_J_CM2[1])

    def fits(days: Values, factor: float = 1) -> bool:
        least, most = bounds(days)
        return least <= factor * fmean(days.values()) <= most

    # A unit is wrong for a whole file, also in a dull month that stays within the bounds.
    files: dict[str, Values] = defaultdict(dict)
    for day, value in values.items():
        files[readings[day].rows[0].file][day] = value
    wrong = {day: value for day, value in values.items() if value > _MOST_J_CM2}
    for days in (*files.values(), *by_month(values)):
        if len(days) >= _FEWEST_DAYS and not fits(days):
            wrong |= days
    if not wrong:
        return
    mean, usual = fmean(wrong.values()), _USUAL_SHARE * fmean(fmean(clear[day]) for day in wrong)
    units = {unit: mean * factor for unit, factor in _J_CM2_PER_UNIT.items() if fits(wrong, factor)}
    least, most = bounds(wrong)
    text = Text("weather.wrong_radiation", value=mean, least=least, most=most)
    if units and usual and len(wrong) >= _FEWEST_DAYS:
        unit = min(units, key=lambda name: abs(math.log(units[name] / usual)))
        text += Text("weather.radiation_unit", unit=unit, converted=units[unit])
    else:
        text += Text("weather.correct_rows")
    yield Problem(text, ("solar_j_cm2",), frozenset(wrong), is_grave=True)


def _clear_sky_j_cm2(latitude: float, day: date) -> float:
    return radiation_from_sunshine(latitude, day.timetuple().tm_yday, sunshine_min=24 * 60)
