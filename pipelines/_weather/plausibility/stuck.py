"""Find stretches in which a logger wrote zeros, or repeated its last value."""

from collections.abc import Iterator

from pipelines._core.i18n.text import Text
from pipelines._weather.hot_days import WARM_MONTHS
from pipelines._weather.plausibility.problem import Problem
from pipelines._weather.plausibility.series import Values, runs, varies

# Half of the usual change from one day to the next, or less.
LEAST_STEPS = {"tmax_c": 0.8, "tmin_c": 0.8, "wind_m_s": 0.2, "solar_j_cm2": 50.0}
# Geneva's maxima of 1971 to 2024 repeat on at most 3 days in a row, or 8 in whole degrees.
_STUCK_DAYS, _STUCK_DAYS_IF_WHOLE = 6, 12


def stuck_stretches(quantity: str, values: Values) -> Iterator[Problem]:
    """Yield zeros that cannot be measurements, and other repeated values as a warning."""
    if not varies(values, LEAST_STEPS[quantity]):
        return
    is_whole = all(float(value).is_integer() for value in values.values())
    fewest = _STUCK_DAYS_IF_WHOLE if is_whole or quantity == "wind_m_s" else _STUCK_DAYS
    stuck = [day for run in runs(values) if len(run) >= fewest for day in run]
    for key, is_zero in (("weather.zeros", True), ("weather.stuck", False)):
        if days := [day for day in stuck if (values[day] == 0) == is_zero]:
            text = Text(key, field=quantity, count=len(days), value=values[days[0]])
            is_warm = any(day.month in WARM_MONTHS for day in days)
            yield Problem(text, (quantity,), frozenset(days), is_zero, is_warm)
