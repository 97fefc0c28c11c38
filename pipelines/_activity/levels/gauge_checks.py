"""Check that a gauge can carry a tank's flows: its doubts, its gaps and how often it is read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby, pairwise

from pipelines._activity.completeness.series import LogSeries
from pipelines._activity.levels.tank_levels import days_from_levels, doubt_finding
from pipelines._activity.log_rows import OR_A_TOTAL
from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._activity.model.levels import LevelDay, TankLevels
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import day_ranges
from pipelines._settings.model.equipment import Tank

DIRECTIONS = ("in", "out")
_DAY_H = 24
_TOLERATED_DELAY_DAYS = 7
# The pace of the rest of the year says little about more than this share of it.
_MOST_ESTIMATED_SHARE = 0.5
SPARSE_STEP_H, _TOO_SPARSE_STEP_H = 20, 36
_FILLED_SHARE = 0.05
_FEWEST_FLAT_DAYS = 60


@dataclass
class Gauge:
    """One tank's levels in one year, with the series that stands for them among the logs."""

    tank: Tank
    levels: TankLevels
    series: LogSeries

    @cached_property
    def fed_days(self) -> list[LevelDay]:
        """The days of work whose flows come from the levels."""
        own = days_from_levels(self.tank, self.series.period) & self.series.expected
        return [day for day in self.levels.days if day.day in own]

    @cached_property
    def is_stuck(self) -> bool:
        """Whether all the year's readings are one value."""
        read = self.levels.read_days
        return len({m3 for day in read for m3 in (day.min_stock_m3, day.max_stock_m3)}) == 1

    def finding(self, code: str, severity: Severity, text: Text) -> Finding:
        return Finding(code, severity, text, self.series.period.year, subject=self.series.subject)

    def correction(self, added: dict[str, dict[date, float]]) -> Correction:
        subject = self.series.subject
        return Correction(added=tuple(((subject, name), own) for name, own in added.items()))


def doubted_readings(gauge: Gauge) -> Iterator[Anomaly | Finding]:
    """Yield one finding for the doubted readings. It only warns where the books give the flows."""
    fed = [day for day in gauge.fed_days if day.doubt]
    if finding := doubt_finding(gauge.tank, fed, "blocking"):
        # Without any sound reading, the tank's flows are unknown and reported as such.
        if gauge.levels.read_days:
            unknown = {direction: {day.day: math.nan for day in fed} for direction in DIRECTIONS}
            yield Anomaly(finding, (gauge.correction(unknown),))
    else:
        working = (day for day in gauge.levels.days if day.day in gauge.series.in_service)
        yield from filter(None, [doubt_finding(gauge.tank, working, "warning")])


def gauge_gaps(gauge: Gauge, *, has_ended: bool) -> Iterator[Anomaly | Finding]:
    """Yield the gaps of a gauge that gives the flows, with what they may hide."""
    read = gauge.levels.read_days
    # The time from the last sound reading to a doubted day belongs to that day's finding.
    before_doubt = {day.day - timedelta(days=1) for day in gauge.fed_days if day.doubt}
    lost = [
        day
        for day in gauge.fed_days
        if day.missing_h > (gauge.levels.step_h if day.day in before_doubt else 0) and not day.doubt
    ]
    if not (read and lost):
        return
    if not has_ended:
        late = [day for day in lost if day.day > read[-1].day]
        lost = [day for day in lost if day.day < read[-1].day]
        if len(late) > _TOLERATED_DELAY_DAYS:
            text = Text("levels.stopped", tank=gauge.tank.id, last=read[-1].day, days=len(late))
            yield gauge.finding("log-stopped", "warning", text)
    if lost:
        text = (
            Text(
                "levels.gap",
                tank=gauge.tank.id,
                hours=sum(day.missing_h for day in lost),
                days=day_ranges([day.day for day in lost]),
                subject=gauge.series.subject,
            )
            + OR_A_TOTAL
        )
        hidden = {direction: _hidden_m3(gauge, lost, direction) for direction in DIRECTIONS}
        yield Anomaly(gauge.finding("log-gap", "blocking", text), (gauge.correction(hidden),))


def _hidden_m3(gauge: Gauge, lost: list[LevelDay], direction: str) -> dict[date, float]:
    """Estimate each day's unseen flow. A gap much shorter than a rise and fall hides little."""
    levels = gauge.levels
    working = [day for day in levels.days if day.day in gauge.series.expected]
    seen_h = sum(max(_DAY_H - day.missing_h, 0) for day in working)
    if sum(day.missing_h for day in lost) > _MOST_ESTIMATED_SHARE * _DAY_H * len(working):
        seen_h = 0
    moved_m3 = sum(day.gauged_m3(direction) for day in working)
    pace_m3_h = moved_m3 / seen_h if seen_h else math.nan
    cycle_h = seen_h / max(_rises(working, levels.deadband_m3), 1)
    edges = (levels.read_days[0].day, levels.read_days[-1].day)
    return {
        day.day: pace_m3_h
        * day.missing_h
        * (day.gap_h / max(cycle_h, day.gap_h) if edges[0] < day.day < edges[1] else 1)
        for day in lost
    }


def _rises(days: Sequence[LevelDay], deadband_m3: float) -> int:
    """Count the runs of days with an inflow; a day that also has an outflow is a run of its own."""
    return sum(
        day.inflow_m3 > deadband_m3 and (day.outflow_m3 > deadband_m3 or not before.inflow_m3)
        for before, day in pairwise(days)
    )


def sparse_readings(gauge: Gauge) -> Iterator[Anomaly]:
    """Yield an anomaly if the gauge is read so seldom that turns fall between its readings.

    About as much is missed as would be lost again by leaving out every second reading.
    """
    levels = gauge.levels
    read = [day for day in gauge.fed_days if day.readings and day.day not in levels.still_days]
    if levels.step_h < SPARSE_STEP_H or not read:
        return
    stocks = [day.stock_m3 or 0 for day in read]
    paths = (stocks, [*stocks[::2], stocks[-1]], [stocks[0], *stocks[1::2], stocks[-1]])
    whole, *halves = (sum(abs(b - a) for a, b in pairwise(path)) / 2 for path in paths)
    is_too_sparse = levels.step_h > _TOO_SPARSE_STEP_H
    missed_m3 = whole - min(halves)
    if is_too_sparse or missed_m3 > levels.drift_m3:
        text = Text("levels.sparse", tank=gauge.tank.id, hours=levels.step_h)
        added = {day.day: (missed_m3 or math.nan) / len(read) for day in read}
        finding = gauge.finding("log-gap", "blocking", text)
        yield Anomaly(finding, (gauge.correction(dict.fromkeys(DIRECTIONS, added)),))


def unclear_excursions(gauge: Gauge) -> Iterator[Anomaly]:
    """Yield the flows that rest on excursions which may be errors of the gauge."""
    unclear = {day.day: -day.unclear_m3 for day in gauge.fed_days if day.unclear_m3}
    if (volume_m3 := -sum(unclear.values())) > gauge.levels.deadband_m3:
        values = {"days": day_ranges(unclear), "volume_m3": volume_m3}
        text = Text("levels.unclear", tank=gauge.tank.id, **values)
        finding = gauge.finding("implausible-records", "blocking", text)
        yield Anomaly(finding, (gauge.correction(dict.fromkeys(DIRECTIONS, unclear)),))


def odd_courses(gauge: Gauge) -> Iterator[Anomaly | Finding]:
    """Report a level that rises in an empty tank or never changes, and too narrow a deadband."""
    levels, tank, read = gauge.levels, gauge.tank, gauge.levels.read_days
    off = [
        day
        for day in read
        if day.day not in gauge.series.in_service
        and day.inflow_m3 > levels.deadband_m3
        and not day.logged_in_m3
    ]
    filled_m3 = sum(day.inflow_m3 for day in off)
    if filled_m3 > max(_FILLED_SHARE * gauge.series.capacity_m3, levels.drift_m3):
        days = [day.day for day in off]
        text = Text("levels.filled_empty", tank=tank.id, days=day_ranges(days), volume_m3=filled_m3)
        has_books = days_from_levels(tank, gauge.series.period).isdisjoint(days)
        code = "implausible-records" if has_books else "movement-on-empty-tank"
        # What the tank holds then is not known, so neither are its kg.
        yield gauge.finding(code, "blocking", text)
    if gauge.is_stuck and any(day.logged_in_m3 or day.logged_out_m3 for day in levels.days):
        flat = [day.day for day in read]
    else:
        flat = list(_flat_days(gauge.fed_days))
    if flat:
        text = Text("levels.constant", tank=tank.id, days=day_ranges(flat))
        yield gauge.finding("stuck-sensor", "warning", text)
    if gauge.fed_days and levels.deadband_m3 < levels.noise_band_m3 / 2:
        bands = {"stated_m3": levels.deadband_m3, "noise_m3": levels.noise_band_m3}
        text = Text("levels.narrow_deadband", tank=tank.id, **bands)
        # Noise goes up and down within a day.
        noise = {day.day: -min(day.inflow_m3, day.outflow_m3) for day in gauge.fed_days}
        finding = gauge.finding("implausible-setting", "blocking", text)
        yield Anomaly(finding, (gauge.correction(dict.fromkeys(DIRECTIONS, noise)),))


def _flat_days(days: Sequence[LevelDay]) -> Iterator[date]:
    """Yield the long runs of days on which a tank that is not empty shows exactly one value."""
    read = (day for day in days if day.readings)
    for (low_m3, high_m3), run in groupby(read, lambda day: (day.min_stock_m3, day.max_stock_m3)):
        own = [day.day for day in run]
        if low_m3 and low_m3 == high_m3 and len(own) >= _FEWEST_FLAT_DAYS:
            yield from own
