"""Builds the standard charts, where a declaration has the data and its lines use them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from pipelines._core.i18n.text import Text, Value, catalog
from pipelines._emissions.declaration.model import Chart, Declaration, Line, Series
from pipelines._emissions.outlook.scenarios import whole_year
from pipelines._reports.document.context import DocumentContext
from pipelines._weather.hot_day_rule import HOT_DAY

_MOST_BARS = 8
_MONTHS = range(1, 13)


def standard_charts(context: DocumentContext, years: list[Declaration]) -> Iterator[Chart]:
    """Yield the charts that apply. ``years`` ends with the declared year."""
    lines = [x for x in years[-1].lines if x.voc_kg.value is not None or not x.may_be_unknown]
    by_source = [(_source_title(context, line), line) for line in lines]
    yield from _bars("by-source", Text("report.chart_sources"), by_source)
    by_tank = [(line.title, line) for line in lines if line.source == "tank"]
    yield from _bars("by-tank", Text("report.chart_tanks"), by_tank)
    if len(years) > 1:
        yield _years(context, years)
    if "hot_days" in context.quantities and context.facts.weather.days:
        yield _maxima(context)
    if context.facts.activity.monthly_flows:
        yield _throughput(context)
    if context.facts.activity.holder.days:
        yield _holder(context)


def _source_title(context: DocumentContext, line: Line) -> Value:
    key = f"report.source_{line.source}"
    if key in catalog():
        return Text(key)
    return context.wording.titles.get(line.section, line.section)


def _bars(name: str, title: Text, lines: Iterable[tuple[Value, Line]]) -> Iterator[Chart]:
    """Yield a bar for each label, largest first. Unknown values lead: they may be the largest."""
    sums: dict[Value, float] = defaultdict(float)
    for label, line in lines:
        sums[label] += float(line.voc_kg)
    bars = sorted(sums.items(), key=lambda bar: -math.inf if math.isnan(bar[1]) else -bar[1])
    if len(bars) > _MOST_BARS:
        rest = [kg for _, kg in bars[_MOST_BARS - 1 :]]
        bars[_MOST_BARS - 1 :] = [(Text("report.others", count=len(rest)), sum(rest))]
    if len(bars) > 1:
        labels, masses = zip(*bars, strict=True)
        yield Chart(name, title, "bars", "kg", labels, (Series(Text("report.voc"), masses),))


def _years(context: DocumentContext, years: list[Declaration]) -> Chart:
    titles = {section.id: section.title for each in years for section in each.sections}

    def subtotal_kg(each: Declaration, section_id: str) -> float:
        if each.totals.voc_kg.value is None:
            return math.nan
        return sum(s.voc_kg.value or 0 for s in each.sections if s.id == section_id)

    series = tuple(
        Series(title, tuple(subtotal_kg(each, section_id) for each in years))
        for section_id, title in titles.items()
    )
    labels = tuple(f"{d.year}{'' if d.status == 'complete' else '*'}" for d in years)
    note = Text("report.years_note") if any(d.status != "complete" for d in years) else None
    permit = (x for x in context.declaration.limits if x.id == "permit/voc_kg_a")
    limit = next(((x.title, float(x.appraisal.limit)) for x in permit), None)
    return Chart("years", Text("report.chart_years"), "stacks", "kg", labels, series, limit, note)


def _days(context: DocumentContext) -> tuple[date, ...]:
    """Return every day of the year, so that the chart of a running year looks unfinished."""
    return tuple(whole_year(context.facts.year).each_day())


def _maxima(context: DocumentContext) -> Chart:
    known = {d.day: d.tmax_c for d in context.facts.weather.days if d.tmax_c is not None}
    days = _days(context)
    maxima = tuple(known.get(day, math.nan) for day in days)
    hot = tuple(t if HOT_DAY.is_hot(t) else math.nan for t in maxima)
    series = (
        Series(Text("report.daily_maximum"), maxima),
        Series(Text("quantity.hot_days"), hot, as_marks=True),
    )
    return Chart(
        "maxima", Text("report.chart_maxima"), "timeline", "°C", days, series, ("", HOT_DAY.above_c)
    )


def _throughput(context: DocumentContext) -> Chart:
    def by_month(name: str) -> Series:
        sums = context.monthly_m3(name)
        return Series(Text(f"quantity.{name}"), tuple(sums.get(m, math.nan) for m in _MONTHS))

    labels = tuple(map(context.wording.month, _MONTHS))
    series = (by_month("inflow_m3"), by_month("outflow_m3"))
    return Chart("throughput", Text("report.chart_throughput"), "columns", "m³", labels, series)


def _holder(context: DocumentContext) -> Chart:
    """Chart the gas holder's daily pressure range, which keeps every peak visible."""
    activity, days = context.facts.activity, _days(context)
    lows = {each.day: each.min_pressure_mbar for each in activity.holder.days}
    highs = {each.day: each.max_pressure_mbar for each in activity.holder.days}
    daily = [tuple(extremes.get(day, math.nan) for day in days) for extremes in (highs, lows)]
    series = [Series(Text("report.daily_range"), daily[0], lows=daily[1])]
    for title, openings in (
        (Text("report.logged_opening"), activity.valve_openings),
        (Text("report.unlogged_peak"), activity.unlogged_peaks),
    ):
        if opened := {opening.time.date() for opening in openings if opening.place}:
            marks = tuple(highs.get(day, 0) if day in opened else math.nan for day in days)
            series.append(Series(title, marks, as_marks=True))
    valve, limit = context.facts.site.safety_valve, None
    if valve and (
        stated := valve.on(context.facts.period.last_day, "").stated("opening_pressure_mbar")
    ):
        limit = Text("quantity.opening_pressure_mbar"), float(stated)
    return Chart(
        "holder", Text("report.chart_holder"), "timeline", "mbar", days, tuple(series), limit
    )
