"""Fill the level tables, and read from them each gauged tank's year, its doubts and its rests."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import accumulate, groupby
from operator import itemgetter

from pipelines._activity.levels.gauge_settings import gauge_settings
from pipelines._activity.levels.sample_year import summarise_year
from pipelines._activity.model.levels import LevelDay, ReconciledMonth, TankLevels
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, day_ranges
from pipelines._core.schema import TableSchema
from pipelines._ingest.records.samples import Samples
from pipelines._settings.model.equipment import Tank

# Between winter and summer, a gasoline expands by about this much.
_SEASONAL_SHARE = 0.035
_DRIFT_IN_DEADBANDS = 2
_FEWEST_STILL_DAYS = 14
# A tank is hardly emptied and refilled to the same level within so short a gap.
_LONGEST_STILL_GAP_H = 7 * 24


def gauged_tanks(db: Database, year: int) -> dict[str, TankLevels]:
    months = db.rows("activity/levels/select_reconciliation", year=year)
    days = db.rows("activity/levels/select_level_days", year=year) if months else []
    return {
        tank: _tank_levels(list(rows), [row for row in months if row["tank"] == tank])
        for tank, rows in groupby(days, itemgetter("tank"))
    }


def with_books(
    levels: TankLevels, inflows: Mapping[date, float], outflows: Mapping[date, float]
) -> TankLevels:
    """Put the tank's booked movements beside its levels."""
    days = [
        day._replace(logged_in_m3=inflows.get(day.day, 0), logged_out_m3=outflows.get(day.day, 0))
        for day in levels.days
    ]
    months = []
    for month in levels.months:
        own = [day for day in days if day.day.month == month.month]
        if inflows or outflows:
            in_m3, out_m3 = (math.fsum(d.logged_m3(name) for d in own) for name in ("in", "out"))
            month = month._replace(logged_in_m3=in_m3, logged_out_m3=out_m3)
        months.append(month)
    return replace(levels, days=tuple(days), months=tuple(months))


def days_from_levels(tank: Tank, period: Period) -> frozenset[date]:
    """Return the days on which the tank's flows come from its levels."""
    parts = period.cut(tank.cut_days())
    own = (p for p in parts if tank.on(p.first_day, "").settings.throughput_from == "levels")
    return frozenset(day for part in own for day in part.each_day())


def _tank_levels(rows: list[Row], months: list[Row]) -> TankLevels:
    days = tuple(LevelDay(*(row[name] for name in LevelDay._fields)) for row in rows)
    deadband_m3, is_at_15_c = max(row["deadband_m3"] or 0 for row in rows), rows[0]["is_at_15_c"]
    seasonal_m3 = 0 if is_at_15_c else _SEASONAL_SHARE * max(d.max_stock_m3 or 0 for d in days)
    drift_m3 = max(_DRIFT_IN_DEADBANDS * deadband_m3, seasonal_m3 + deadband_m3 / 2)
    return TankLevels(
        days,
        tuple(ReconciledMonth(*(row[name] for name in ReconciledMonth._fields)) for row in months),
        rows[0]["step_h"],
        deadband_m3,
        rows[0]["noise_band_m3"] or 0,
        bool(is_at_15_c),
        drift_m3,
        frozenset(_still_days(days, deadband_m3, drift_m3)),
    )


def _still_days(days: Sequence[LevelDay], deadband_m3: float, drift_m3: float) -> Iterator[date]:
    """Yield the long runs of days in which the level only drifts."""

    def is_quiet(day: LevelDay) -> bool:
        is_seen = day.gap_h <= _LONGEST_STILL_GAP_H and not day.doubt
        return is_seen and day.inflow_m3 + day.outflow_m3 <= _DRIFT_IN_DEADBANDS * deadband_m3

    for run in (list(run) for quiet, run in groupby(days, is_quiet) if quiet):
        # From the flows, as the stock itself steps where the strapping table changes.
        stocks = list(accumulate(day.inflow_m3 - day.outflow_m3 for day in run if day.readings))
        is_long = len(run) >= min(_FEWEST_STILL_DAYS, len(days))
        if is_long and len(stocks) > 1 and max(stocks) - min(stocks) <= drift_m3:
            yield from (day.day for day in run)


def doubt_finding(tank: Tank, days: Iterable[LevelDay], severity: Severity) -> Finding | None:
    """Report the commonest doubt among these days, at its largest reading."""
    if not (doubted := [day for day in days if day.doubt]):
        return None
    kinds = [day.doubt for day in doubted]
    kind = max(kinds, key=kinds.count)
    own = [day for day in doubted if day.doubt == kind]
    example = max(own, key=lambda day: day.doubted_m3 or 0)
    text = Text(
        f"levels.{kind}",
        tank=tank.id,
        days=day_ranges([day.day for day in own]),
        read_m3=example.doubted_m3,
        volume_m3=tank.on(example.day, "").settings.usable_volume_m3,
    )
    place, subject = (example.file, example.sheet, example.line), f"tank/{tank.id}"
    return Finding("implausible-records", severity, text, example.day.year, *place, subject=subject)


def fill_level_table(db: Database, table: TableSchema, samples: Samples) -> None:
    db.create(table)
    for sample_year in samples.years:
        site, window = sample_year.site, sample_year.window
        named = {subject for read in sample_year.versions for subject in read.reading.subjects}
        for period in map(window.period, window.years):
            if named and sample_year.holds(period):
                tanks = (tank for tank in site.tanks if f"tank/{tank.id}" in named)
                settings = {tank.id: gauge_settings(site, tank, period) for tank in tanks}
                make = partial(summarise_year, period, settings)
                folder = sample_year.derived((period, settings), make)
                samples.insert(db, table, [folder / f"{table.name}.parquet"])
