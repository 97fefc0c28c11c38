"""Check that the running stock stays within its tanks, at the level at which it is booked."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import accumulate
from statistics import linear_regression

from pipelines._activity.completeness.pools import (
    StockError,
    blend_hint,
    fitting_pools,
    misplaced,
    rebalanced,
)
from pipelines._activity.completeness.series import LogSeries, flows_of
from pipelines._activity.completeness.wording import common_subject, equipment, listed
from pipelines._activity.levels.tank_levels import days_from_levels
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site

# Room for the heel and a generous fill; and for meter error and volumes at different temperatures.
_VOLUME_ALLOWANCE, _METER_ERROR_SHARE = 1.1, 0.02


@dataclass
class Balance:
    """The running stock of one tank, or of several together."""

    flows: Sequence[LogSeries]
    added: Mapping[date, float] | None = None
    """What the stock would gain beyond the books."""

    @cached_property
    def course(self) -> dict[date, float]:
        """Follow the stock by day, or by month or year where a direction is logged as sums."""
        flows, period = self.flows, self.flows[0].period
        summed = {day.month for each in flows for day in each.stated}
        summed = summed.union(*(each.summed_months for each in flows))
        by_year = any(each.is_by_period for each in flows)
        net: dict[date, float] = defaultdict(float)
        signed = [(s.amounts | s.stated, 1 if s.direction == "in" else -1) for s in flows]
        for amounts, sign in [*signed, (self.added or {}, 1)]:
            for day, amount in amounts.items():
                counted_on = day.replace(day=28) if day.month in summed else day
                net[period.last_day if by_year else counted_on] += sign * amount
        days = sorted(net)
        return dict(zip(days, accumulate(map(net.__getitem__, days)), strict=True))

    @cached_property
    def _extremes(self) -> list[tuple[float, date]]:
        """The lowest and the highest stock, in order of time."""
        stocks = [(0.0, self.flows[0].period.first_day), *((m, d) for d, m in self.course.items())]
        return sorted((min(stocks), max(stocks)), key=stocks.index)

    @property
    def days(self) -> tuple[date, date]:
        return self._extremes[0][1], self._extremes[1][1]

    @property
    def change_m3(self) -> float:
        return self._extremes[1][0] - self._extremes[0][0]

    @property
    def capacity_m3(self) -> float:
        return sum(each.capacity_m3 for each in self.flows if each.direction == "in")

    @property
    def load(self) -> float:
        """The stock's change, as a share of what is allowed."""
        meter_error_m3 = _METER_ERROR_SHARE * max(map(self.moved_m3, ("in", "out")))
        return abs(self.change_m3) / (_VOLUME_ALLOWANCE * self.capacity_m3 + meter_error_m3)

    def moved_m3(self, direction: str) -> float:
        return sum(_moved_m3(each) for each in self.flows if each.direction == direction)

    @property
    def kind(self) -> str:
        if not (self.moved_m3("in") and self.moved_m3("out")):
            return "no_deliveries" if self.moved_m3("in") else "no_receipts"
        return "stock_rises" if self.change_m3 > 0 else "stock_falls"

    @property
    def error(self) -> StockError:
        """The least change that would keep the stock within the tanks."""
        (first, last), share = self.days, 1 - self.capacity_m3 / abs(self.change_m3)
        days = sorted({d for s in self.flows for d in s.in_service if first <= d <= last}) or [last]
        return StockError(self.flows, dict.fromkeys(days, -share * self.change_m3 / len(days)))

    @property
    def blended_share(self) -> float:
        """The share of the outflow in step with which the stock falls; else 0."""
        drawn: dict[date, float] = defaultdict(float)
        for each in (each for each in self.flows if each.direction == "out"):
            for day, m3 in (each.amounts | each.stated).items():
                drawn[day] += m3
        so_far = [sum(m3 for day, m3 in drawn.items() if day <= last) for last in self.course]
        if not any(so_far):
            return 0
        share = -linear_regression([0, *so_far], [0, *self.course.values()]).slope
        blended = {day: share * m3 for day, m3 in drawn.items()}
        return share if Balance(self.flows, blended).load <= 1 else 0


def _moved_m3(series: LogSeries) -> float:
    return series.total + sum(series.stated.values())


def rules_out(
    series: Mapping[Key, LogSeries], silent: LogSeries, missing: Mapping[date, float]
) -> bool:
    """Tell whether the stock proves a silence real: it fits as logged, and would not otherwise.

    That takes the tank's other direction to go on meanwhile.
    """
    logged = Balance(flows_of(series, silent.logged_as))
    others = (each for each in logged.flows if each.direction != silent.direction)
    if silent.source != "throughput" or all(s.active.isdisjoint(missing) for s in others):
        return False
    factor = logged.moved_m3(silent.direction) / (_moved_m3(silent) or 1)
    factor *= 1 if silent.direction == "in" else -1
    filled = Balance(logged.flows, {day: factor * amount for day, amount in missing.items()})
    return abs(logged.change_m3) <= _VOLUME_ALLOWANCE * logged.capacity_m3 and filled.load > 1


def net_flows(series: Mapping[Key, LogSeries], site: Site) -> Iterator[Finding]:
    """Yield each tank that gained or lost more in the year than it holds."""
    for tank in site.tanks:
        inflow = series.get((subject := f"tank/{tank.id}", "in"))
        if inflow and inflow.in_service and not days_from_levels(tank, inflow.period):
            outflow, year = series[subject, "out"], inflow.period.year
            net_m3 = _moved_m3(inflow) - _moved_m3(outflow)
            is_own = not (inflow.is_unknown or outflow.is_unknown or inflow.is_shared)
            if abs(net_m3) > inflow.capacity_m3 and is_own:
                values = {"net_m3": net_m3, "usable_volume_m3": inflow.capacity_m3}
                text = Text("activity.net_flow", tank=tank.id, **values)
                yield Finding("net-flow-exceeds-tank", "warning", text, year, subject=subject)


def stock_mismatches(
    series: Mapping[Key, LogSeries], explained_m3: Mapping[str, float]
) -> Iterator[tuple[Anomaly, set[str]]]:
    """Yield one anomaly for each kind of mismatch, with its tanks.

    ``explained_m3`` is, by tank, the volume that other findings already put in doubt.
    """

    def mismatch(tanks: Collection[str]) -> Balance | None:
        balance = Balance(flows_of(series, tanks))
        if not balance.change_m3 or any(each.is_unknown for each in balance.flows):
            return None
        unexplained = 1 - 2 * sum(explained_m3.get(t, 0) for t in tanks) / abs(balance.change_m3)
        return balance if balance.load * unexplained > 1 else None

    def fit(tanks: Collection[str], is_booked_as_one: bool) -> bool:
        own = [off[tank] for tank in tanks if tank in off]
        return (is_booked_as_one or _offset_each_other(own)) and not mismatch(tanks)

    found = ((tank, mismatch([tank])) for tank, direction in series if direction == "in")
    off = {tank: balance for tank, balance in found if balance}
    for pool, tanks in fitting_pools(series, list(off), fit):
        errors = {tank: off[tank].error for tank in tanks}
        yield misplaced("stock_fits_together", flows_of(series, pool), errors), set(tanks)
        off = {tank: balance for tank, balance in off.items() if tank not in tanks}
    by_kind: dict[str, list[Balance]] = defaultdict(list)
    for balance in filter(None, map(mismatch, dict.fromkeys(series[t, "in"].kept_as for t in off))):
        by_kind[balance.kind if balance.kind.startswith("no_") else ""].append(balance)
    for balances in by_kind.values():
        yield _anomaly(balances), {each.subject for balance in balances for each in balance.flows}


def _offset_each_other(balances: list[Balance]) -> bool:
    """Tell whether other tanks move the other way meanwhile, by all that these are over."""
    for one in balances:
        meanwhile = [b for b in balances if b.days[0] <= one.days[1] and one.days[0] <= b.days[1]]
        room_m3 = sum(b.capacity_m3 for b in meanwhile if b.change_m3 * one.change_m3 > 0)
        if math.copysign(1, one.change_m3) * sum(b.change_m3 for b in meanwhile) > room_m3:
            return False
    return True


def _anomaly(balances: list[Balance]) -> Anomaly:
    worst = max(balances, key=lambda each: each.load)
    members = [each for balance in balances for each in balance.flows]
    text = Text(
        f"completeness.{worst.kind}",
        tank=equipment(each.subject for each in worst.flows),
        span_m3=abs(worst.change_m3),
        volume_m3=worst.capacity_m3,
        first=worst.days[0],
        last=worst.days[1],
        files=listed(e.file for s in worst.flows for e in s.entries) or "totals",
    )
    if others := [each.subject for each in members if each not in worst.flows]:
        text += Text("completeness.likewise", others=equipment(others))
    for hint in (hint for each in balances for hint in blend_hint(each.flows, each.blended_share)):
        text += hint
    year, subject = members[0].period.year, common_subject(members)
    finding = Finding("stock-mismatch", "blocking", text, year, subject=subject)
    return Anomaly(finding, rebalanced([each.error for each in balances]), is_bound=True)
