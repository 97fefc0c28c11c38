"""Read each gauged tank's year from the level tables, and find when it stood still."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate, groupby
from operator import itemgetter

from pipelines._activity.model.levels import LevelDay, ReconciledMonth, TankLevels
from pipelines._core.database import Database, Row
from pipelines._core.periods import Period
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
