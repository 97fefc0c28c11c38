"""The reconciliation of books and levels, as a chapter and as a field of ``declaration.json``."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from pipelines._activity.levels.tank_levels import days_from_levels
from pipelines._activity.model.levels import TankLevels
from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import (
    Chapter,
    Chart,
    Listing,
    ListingColumn,
    Series,
    YearFacts,
    next_number,
)
from pipelines._settings.model.equipment import Tank

_FLOWS = ("logged_in_m3", "gauged_in_m3", "logged_out_m3", "gauged_out_m3")
_TANK = ListingColumn(Text("listing.tank"))
_FLOW_COLUMNS = (
    *(ListingColumn(Text(f"levels.{name}"), "m³", 0) for name in _FLOWS),
    ListingColumn(Text("levels.gauged_days"), "d", 0),
)
_GAUGE_COLUMNS = (
    _TANK,
    ListingColumn(Text("levels.flows_from")),
    ListingColumn(Text("levels.readings"), "", 0),
    ListingColumn(Text("levels.dropped"), "", 0),
    ListingColumn(Text("levels.deadband"), "m³"),
    ListingColumn(Text("levels.temperature")),
    ListingColumn(Text("levels.mean_level"), "m", 2),
)


def reconciliation_fields(facts: YearFacts) -> dict[str, Any]:
    entries = [
        {
            "tank": tank.id,
            **_year_sums(levels),
            "throughput_from": _origin(tank, facts),
            "deadband_m3": levels.deadband_m3 or None,
            "mean_level_m": levels.mean_level_m,
            "months": [month._asdict() for month in levels.months],
        }
        for tank, levels in _gauged(facts)
    ]
    return {"reconciliation": entries} if entries else {}


def levels_chapters(facts: YearFacts, earlier: Sequence[Chapter]) -> tuple[Chapter, ...]:
    """Return the chapter that follows the scheme's own, if any tank is gauged."""
    if not (gauged := list(_gauged(facts))):
        return ()
    years = [(tank.id, *_year_sums(levels).values()) for tank, levels in gauged]
    months = [
        (tank.id, f"{facts.year}-{month.month:02}", *month[1:])
        for tank, levels in gauged
        for month in levels.months
    ]
    month_columns = (_TANK, ListingColumn(Text("levels.month")), *_FLOW_COLUMNS)
    gauges = tuple(_gauge_row(tank, levels, facts) for tank, levels in gauged)
    listings = (
        Listing("reconciliation", Text("levels.by_tank"), (_TANK, *_FLOW_COLUMNS), tuple(years)),
        Listing("gauges", Text("levels.gauges"), _GAUGE_COLUMNS, gauges),
        Listing("reconciliation-months", Text("levels.by_month"), month_columns, tuple(months)),
    )
    charts = tuple(_chart(tank, levels) for tank, levels in gauged if levels.read_days)
    notes = (Text("levels.method"),)
    return (Chapter(next_number(earlier), Text("levels.title"), notes, listings, charts=charts),)


def _gauged(facts: YearFacts) -> Iterator[tuple[Tank, TankLevels]]:
    levels = facts.activity.levels
    return ((tank, levels[tank.id]) for tank in facts.site.tanks if tank.id in levels)


def _year_sums(levels: TankLevels) -> dict[str, float | None]:
    sums: dict[str, float | None] = {}
    for name in _FLOWS:
        known = [m3 for month in levels.months if (m3 := getattr(month, name)) is not None]
        sums[name] = math.fsum(known) if known else None
    return sums | {"gauged_days": len(levels.read_days)}


def _origin(tank: Tank, facts: YearFacts) -> str:
    count = len(days_from_levels(tank, facts.period))
    return "levels" if count == facts.period.days else "both" if count else "movements"


def _gauge_row(tank: Tank, levels: TankLevels, facts: YearFacts) -> tuple[Value, ...]:
    return (
        tank.id,
        Text(f"levels.from_{_origin(tank, facts)}"),
        sum(day.readings for day in levels.days),
        sum(day.dropped for day in levels.days),
        levels.deadband_m3 or None,
        Text("levels.at_15_c" if levels.is_at_15_c else "levels.as_read"),
        levels.mean_level_m,
    )


def _chart(tank: Tank, levels: TankLevels) -> Chart:
    """Draw the gauged stock, and the book stock from the first day that has a reading."""
    days = levels.days
    stocks = tuple(math.nan if day.stock_m3 is None else day.stock_m3 for day in days)
    is_sparse = len(levels.read_days) < len(days) / 2 and levels.step_h > 24
    series = [Series(Text("levels.gauged_stock"), stocks, as_marks=is_sparse)]
    note = None
    if any(month.logged_in_m3 is not None for month in levels.months):
        first = days.index(levels.read_days[0])
        net = (day.logged_in_m3 - day.logged_out_m3 for day in days[first + 1 :])
        books = (*[math.nan] * first, *accumulate(net, initial=stocks[first]))
        series.append(Series(Text("levels.book_stock"), books))
        note = Text("levels.book_stock_note")
    title, labels = Text("levels.chart", tank=tank.id), tuple(day.day for day in days)
    return Chart(f"levels-{tank.id}", title, "timeline", "m³", labels, tuple(series), note=note)
