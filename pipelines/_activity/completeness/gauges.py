"""Hold the books against the levels, and let those decide on gaps and on unread files."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from pipelines._activity.books.accounts import LONGEST_STEP_H
from pipelines._activity.books.year_books import Books
from pipelines._activity.completeness.dips import Dips
from pipelines._activity.completeness.pools import StockError, fitting_pools, misplaced
from pipelines._activity.completeness.series import LogSeries, flows_of
from pipelines._activity.completeness.silences.gaps import Gap
from pipelines._activity.levels.gauge_checks import DIRECTIONS, SPARSE_STEP_H, Gauge
from pipelines._activity.levels.reconcile import Reconciliation
from pipelines._activity.levels.tank_levels import days_from_levels
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.findings import Finding
from pipelines._core.periods import Period
from pipelines._settings.model.site import Site

_Verdict = Anomaly | Finding
_MOSTLY = 0.9


def gauges_of(site: Site, books: Books) -> Iterator[Gauge]:
    for tank in site.tanks:
        own = books.series.get((f"tank/{tank.id}", "level"))
        if own and tank.id in books.levels:
            yield Gauge(tank, books.levels[tank.id], own)


def with_unread_levels(findings: list[Finding], site: Site, period: Period) -> list[Finding]:
    """Let an unread level file block, if any tank's flows come from levels."""
    if not any(days_from_levels(tank, period) for tank in site.tanks):
        return findings
    return [
        replace(each, severity="blocking")
        if each.code == "unreadable-file" and (each.file or "").startswith("levels/")
        else each
        for each in findings
    ]


def as_gauged(gap: Gap, gauges: Mapping[str, Gauge]) -> tuple[Gap, bool]:
    """Give a gap the flows that the levels show, and drop the series that did not move in it.

    Also tell whether one gauge saw all of it: its reconciliation then says more than the gap.
    """
    missing, seen = {}, set()
    for series, amounts in gap.missing.items():
        gauge = gauges.get(series.subject) if series.source == "throughput" else None
        days = [d for d in gauge.levels.days if d.day in amounts] if gauge else []
        is_read = sum(not day.missing_h for day in days) >= _MOSTLY * len(amounts)
        if not gauge or gauge.is_stuck or not is_read or gauge.levels.step_h > LONGEST_STEP_H:
            missing[series] = amounts
            continue
        gauged = {day.day: day.gauged_m3(series.direction) for day in days}
        if sum(gauged.values()) > gauge.levels.drift_m3:
            missing[series] = gauged
            if gauge.levels.step_h < SPARSE_STEP_H and not series.booked_with:
                seen.add(series.subject)
    subjects = {series.subject for series in missing}
    return Gap(missing, gap.days, gap.file), len(seen) == 1 and subjects == seen


@dataclass
class LevelCheck:
    """Compares flows where the levels show each turn, and else the stock at each dip."""

    series: Mapping[Key, LogSeries]
    reconciliations: Mapping[str, Reconciliation]
    explained_m3: Mapping[str, float]
    """By tank: the volume that other findings already put in doubt."""
    last_booked: date

    def verdicts(self) -> Iterator[tuple[_Verdict, Collection[str]]]:
        """Yield each mismatch with its tanks, at the level at which the books are kept."""
        found = {tank: verdict for tank in self.reconciliations if (verdict := self._of(tank))}
        off = [
            tank
            for tank, verdict in found.items()
            if _finding(verdict).code == "stock-mismatch" and (tank, "in") in self.series
        ]
        # A tank that carries its group's rows follows them by a factor, as after a wrong unit.
        grouped = [
            t for t in found if (t, "in") in self.series and self.series[t, "in"].booked_with
        ]
        for pool, tanks in fitting_pools(self.series, [*dict.fromkeys(off + grouped)], self._fit):
            errors = {tank: self._error(tank) for tank in tanks}
            yield misplaced("levels_fit_together", flows_of(self.series, pool), errors), tanks
            found = {tank: verdict for tank, verdict in found.items() if tank not in tanks}
        for pool in dict.fromkeys(self.series[t, "in"].kept_as for t in off if t in found):
            if len(pool) > 1 and (verdict := self._by_dips(pool)):
                yield self._with_hints(verdict, pool), pool
                found = {t: own for t, own in found.items() if t not in pool or t not in off}
        yield from ((self._with_hints(own, [tank]), [tank]) for tank, own in found.items())

    def _dips(self, tanks: Collection[str]) -> Dips:
        gauges = (own.gauge for tank, own in self.reconciliations.items() if tank in tanks)
        working = [each for each in gauges if each.levels.read_days and not each.is_stuck]
        return Dips(flows_of(self.series, tanks), working, self.last_booked)

    def _of(self, tank: str) -> _Verdict | None:
        own = self.reconciliations[tank]
        by_dips = own.gauge.levels.step_h >= SPARSE_STEP_H and self._dips([tank]).are_comparable
        verdict = own.verdict(self.explained_m3.get(tank, 0), by_flows=not by_dips)
        return verdict or (self._by_dips([tank]) if by_dips else None)

    def _by_dips(self, tanks: Collection[str]) -> Anomaly | None:
        dips, explained_m3 = self._dips(tanks), sum(self.explained_m3.get(t, 0) for t in tanks)
        return dips.anomaly() if dips.are_comparable and dips.volume_m3 > explained_m3 else None

    def _error(self, tank: str) -> StockError:
        """Receipts and deliveries that both stand on another tank leave the stock as it is."""
        dips, short_m3 = (
            self._dips([tank]),
            max(map(self.reconciliations[tank].shortfall_m3, DIRECTIONS)),
        )
        return (
            dips.error
            if dips.volume_m3 >= short_m3
            else StockError(dips.flows, {self.last_booked: short_m3})
        )

    def _fit(self, tanks: Collection[str], is_booked_as_one: bool) -> bool:
        """A transfer that nobody booked leaves the common stock as it is, but adds to the flows."""
        own = [each for tank, each in self.reconciliations.items() if tank in tanks]
        is_short = any(sum(each.shortfall_m3(way) for each in own) > 0 for way in DIRECTIONS)
        if not self._dips(tanks).are_comparable or (is_short and not is_booked_as_one):
            return False
        return not self._by_dips(tanks)

    def _with_hints(self, verdict: _Verdict, tanks: Collection[str]) -> _Verdict:
        finding, dips = _finding(verdict), self._dips(tanks)
        for hint in dips.blend_hints() if dips.are_comparable else ():
            finding = replace(finding, text=finding.text + hint)
        return replace(verdict, finding=finding) if isinstance(verdict, Anomaly) else finding


def _finding(verdict: _Verdict) -> Finding:
    return verdict.finding if isinstance(verdict, Anomaly) else verdict
