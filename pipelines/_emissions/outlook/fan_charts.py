"""The fan charts: the total and the hot days up to the year's end, against the nearest limit."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Chart, Series
from pipelines._emissions.outlook.forecast import Forecast, Risk
from pipelines._emissions.outlook.scenarios import Spread, whole_year

# A limit further above the fan than this would press it flat.
_MOST_TIMES_ABOVE = 3
_UNKNOWN = Spread(math.nan, math.nan, math.nan)


def fan_charts(forecast: Forecast) -> Iterator[Chart]:
    if forecast.total_kg is None or forecast.hot_days is None:
        return
    yield _total_chart(forecast, forecast.total_kg)
    if forecast.counts_hot_days and forecast.draft.facts.weather.means.stated.hot_days is None:
        yield _hot_days_chart(forecast)


def _total_chart(forecast: Forecast, total_kg: Spread) -> Chart:
    as_of, so_far_kg = forecast.draft.facts.period.last_day, float(forecast.draft.totals.voc_kg)
    # From the month's first day, so that the axis names this month too.
    course = {as_of.replace(day=1): _UNKNOWN, as_of: Spread(so_far_kg, so_far_kg, so_far_kg)}
    course |= dict(forecast.course_kg())
    so_far = Series(
        Text("outlook.so_far"),
        tuple(so_far_kg if day == as_of else math.nan for day in course),
        as_marks=True,
    )
    total = forecast.year_end.totals.voc_kg
    levels = [
        (risk.limit.title, float(risk.limit.appraisal.limit))
        for risk in forecast.risks
        if _bounds(risk, total)
        and (
            not risk.limit.is_duty_to_report
            or risk.limit.appraisal.limit <= _MOST_TIMES_ABOVE * total_kg.p90
        )
    ]
    title = Text("outlook.total_chart")
    return _fan("outlook-total", title, "kg", course, so_far, _nearest(levels, total_kg.p50))


def _bounds(risk: Risk, total_kg: float) -> bool:
    value = risk.limit.appraisal.value
    return value == total_kg and getattr(value, "name", "") == "total_voc_kg"


def _hot_days_chart(forecast: Forecast) -> Chart:
    facts = forecast.draft.facts
    days, passed = tuple(whole_year(facts.year).each_day()), facts.period.days
    counts = zip(*(each.hot_days_by_day for each in forecast.scenarios), strict=True)
    spreads = list(map(Spread.of, counts))
    course = dict(zip(days, [_UNKNOWN] * (passed - 1) + spreads[passed - 1 :], strict=True))
    so_far = tuple(each.p50 if n < passed else math.nan for n, each in enumerate(spreads))
    levels = [
        (Text("outlook.passed_from", title=risk.limit.title), float(risk.from_hot_days))
        for risk in forecast.risks
        if risk.from_hot_days is not None
    ]
    return _fan(
        "outlook-hot-days",
        Text("quantity.hot_days"),
        "d",
        course,
        Series(Text("outlook.so_far"), so_far),
        _nearest(levels, spreads[-1].p50),
    )


def _nearest(levels: Sequence[tuple[Value, float]], value: float) -> tuple[Value, float] | None:
    return min(levels, key=lambda level: abs(level[1] - value), default=None)


def _fan(
    chart_id: str,
    title: Text,
    unit: str,
    course: dict[date, Spread],
    so_far: Series,
    limit: tuple[Value, float] | None,
) -> Chart:
    lows, middles, highs = zip(*course.values(), strict=True)
    band = Series(Text("outlook.band"), highs, lows)
    series = (so_far, band, Series(Text("outlook.p50"), middles))
    return Chart(chart_id, title, "timeline", unit, tuple(course), series, limit)
