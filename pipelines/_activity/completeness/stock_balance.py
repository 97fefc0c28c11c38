"""Check that each tank's running stock stays within the tank."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.wording import common_subject, equipment, listed
from pipelines._activity.levels.tank_levels import days_from_levels
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site

# Room for the heel and a generous fill; and for meter error and volumes at different temperatures.
_VOLUME_ALLOWANCE, _METER_ERROR_SHARE = 1.1, 0.02
# So few undated sums say nothing about when in the year the product moved.
_MOST_PERIOD_SUMS = 4


@dataclass(frozen=True)
class _Balance:
    inflow: LogSeries
    outflow: LogSeries
    span_m3: float
    """From the lowest stock to the highest."""
    lowest_day: date
    highest_day: date
    rises: bool

    @property
    def allowed_m3(self) -> float:
        moved_m3 = max(_moved_m3(self.inflow), _moved_m3(self.outflow))
        return _VOLUME_ALLOWANCE * self.inflow.capacity_m3 + _METER_ERROR_SHARE * moved_m3

    @property
    def kind(self) -> str:
        if not (_moved_m3(self.inflow) and _moved_m3(self.outflow)):
            return "no_deliveries" if _moved_m3(self.inflow) else "no_receipts"
        return "stock_rises" if self.rises else "stock_falls"


def _moved_m3(series: LogSeries) -> float:
    return series.total + sum(series.stated.values())


def _balance(
    inflow: LogSeries, outflow: LogSeries, added: Mapping[date, float] | None = None
) -> _Balance:
    """Follow the stock by day, or by month or year where a direction is logged as sums."""
    both, period = (inflow, outflow), inflow.period
    by_year = any(
        s.is_stated_by_year
        or (0 < len(s.amounts) <= _MOST_PERIOD_SUMS and not any(e.is_timed for e in s.entries))
        for s in both
    )
    summed = {day.month for s in both for day in s.stated}.union(*(s.summed_months for s in both))
    net: dict[date, float] = defaultdict(float)
    flows = [inflow.amounts | inflow.stated, outflow.amounts | outflow.stated, added or {}]
    for amounts, sign in zip(flows, (1, -1, 1), strict=True):
        for day, amount in amounts.items():
            counted_on = day.replace(day=28) if day.month in summed else day
            net[period.last_day if by_year else counted_on] += sign * amount
    days = sorted(net)
    stocks = [
        (0.0, period.first_day),
        *zip(accumulate(map(net.__getitem__, days)), days, strict=True),
    ]
    (lowest, lowest_day), (highest, highest_day) = min(stocks), max(stocks)
    rises = stocks.index(max(stocks)) > stocks.index(min(stocks))
    return _Balance(inflow, outflow, highest - lowest, lowest_day, highest_day, rises)


def rules_out(
    series: Mapping[Key, LogSeries], silent: LogSeries, missing: Mapping[date, float]
) -> bool:
    """Tell whether the stock proves a silence real: it fits as logged, and would not otherwise.

    That takes the tank's other direction to go on meanwhile.
    """
    if silent.source != "throughput":
        return False
    inflow, outflow = (series[silent.subject, direction] for direction in ("in", "out"))
    if (outflow if silent is inflow else inflow).covered.isdisjoint(missing):
        return False
    sign = 1 if silent is inflow else -1
    logged = _balance(inflow, outflow)
    filled = _balance(inflow, outflow, {day: sign * amount for day, amount in missing.items()})
    fits = logged.span_m3 <= _VOLUME_ALLOWANCE * inflow.capacity_m3
    return fits and filled.span_m3 > filled.allowed_m3


def net_flows(series: Mapping[Key, LogSeries], site: Site) -> Iterator[Finding]:
    """Yield each tank that gained or lost more in the year than it holds."""
    for tank in site.tanks:
        inflow = series.get((subject := f"tank/{tank.id}", "in"))
        if inflow and inflow.in_service and not days_from_levels(tank, inflow.period):
            outflow, year = series[subject, "out"], inflow.period.year
            net_m3 = _moved_m3(inflow) - _moved_m3(outflow)
            if abs(net_m3) > inflow.capacity_m3 and not (inflow.is_unknown or outflow.is_unknown):
                values = {"net_m3": net_m3, "usable_volume_m3": inflow.capacity_m3}
                text = Text("activity.net_flow", tank=tank.id, **values)
                yield Finding("net-flow-exceeds-tank", "warning", text, year, subject=subject)


def stock_mismatches(
    series: Mapping[Key, LogSeries], explained_m3: Mapping[str, float]
) -> Iterator[tuple[Anomaly, set[str]]]:
    """Yield one anomaly for each kind of mismatch, with its tanks.

    ``explained_m3`` is, by tank, the volume that other findings already put in doubt.
    """
    by_kind: dict[str, list[_Balance]] = defaultdict(list)
    for inflow in (each for each in series.values() if each.direction == "in"):
        if inflow.is_unknown or (outflow := series[inflow.subject, "out"]).is_unknown:
            continue
        balance = _balance(inflow, outflow)
        if balance.span_m3 > balance.allowed_m3 + 2 * explained_m3.get(inflow.subject, 0):
            by_kind[balance.kind if balance.kind.startswith("no_") else ""].append(balance)
    for balances in by_kind.values():
        yield _anomaly(balances), {each.inflow.subject for each in balances}


def _anomaly(balances: list[_Balance]) -> Anomaly:
    worst = max(balances, key=lambda each: each.span_m3 / each.allowed_m3)
    first, last = sorted((worst.lowest_day, worst.highest_day))
    members = [each.inflow for each in balances]
    text = Text(
        f"completeness.{worst.kind}",
        tank=equipment([worst.inflow.subject]),
        span_m3=worst.span_m3,
        volume_m3=worst.inflow.capacity_m3,
        first=first,
        last=last,
        files=listed(e.file for s in (worst.inflow, worst.outflow) for e in s.entries) or "totals",
    )
    if others := [each.subject for each in members if each is not worst.inflow]:
        text += Text("completeness.likewise", others=equipment(others))
    year, subject = worst.inflow.period.year, common_subject(members)
    # Either direction may be the wrong one, unless one has no rows at all.
    doubted = {"no_receipts": ["in"], "no_deliveries": ["out"]}.get(worst.kind, ["in", "out"])
    corrections = (
        correction(_rebalanced(each, direction) for each in balances) for direction in doubted
    )
    finding = Finding("stock-mismatch", "blocking", text, year, subject=subject)
    return Anomaly(finding, tuple(corrections), is_bound=True)


def _rebalanced(balance: _Balance, direction: str) -> tuple[LogSeries, dict[date, float]]:
    """Return the least change of one direction that would keep the stock within the tank."""
    series = balance.inflow if direction == "in" else balance.outflow
    sign = 1 if balance.rises == (direction == "out") else -1
    amount_m3 = balance.span_m3 - series.capacity_m3
    first, last = sorted((balance.lowest_day, balance.highest_day))
    days = sorted(day for day in series.in_service if first <= day <= last) or [last]
    return series, dict.fromkeys(days, sign * amount_m3 / len(days))
