"""Compare the gauged stock of one or more tanks with the booked one, at each dip."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import linear_regression
from typing import NamedTuple

from pipelines._activity.completeness.pools import StockError, blend_hint, rebalanced
from pipelines._activity.completeness.series import LogSeries, is_month_edge, is_near_edge
from pipelines._activity.completeness.wording import common_subject, equipment
from pipelines._activity.levels.gauge_checks import DIRECTIONS, Gauge
from pipelines._activity.levels.reconcile import BOOKING_DELAY_DAYS, METER_ERROR_SHARE
from pipelines._activity.model.completeness import Anomaly
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import day_ranges

_FEWEST_DIPS = 6
_MONTHLY_STEP_H = 20 * 24


class _Dip(NamedTuple):
    """The gauged stock less the booked one lies between ``low_m3`` and ``high_m3``."""

    day: date
    low_m3: float
    high_m3: float
    drawn_m3: float
    """Since the year began."""


@dataclass
class Dips:
    flows: Sequence[LogSeries]
    gauges: Sequence[Gauge]
    last_booked: date

    @property
    def are_comparable(self) -> bool:
        # Beside monthly sums, a few more are those of the months with a receipt.
        is_monthly = any(each.summed_months and not each.is_by_period for each in self.flows)
        is_dated = not any(
            each.is_unknown
            or (
                each.is_by_period
                and not (is_monthly and len(each.summed_months) == len(each.amounts) > 1)
            )
            for each in self.flows
        )
        is_booked = self.flows and not any(each.fed_days for each in self.gauges)
        return bool(self.gauges and is_booked and is_dated)

    @cached_property
    def _dips(self) -> list[_Dip]:
        """Bookings may be a few days off, and a tank that is not dipped may hold anything."""
        days = list(self.flows[0].period.each_day())
        received, drawn = (
            [0, *accumulate(sum(own.get(day, 0) for own in daily) for day in days)]
            for daily in ([s.daily for s in self.flows if s.direction == d] for d in DIRECTIONS)
        )
        capacities_m3 = {each.subject: each.capacity_m3 for each in self.flows}
        summed = frozenset[int]().union(*(each.summed_months for each in self.flows))
        # Monthly sums give the stock only at a month's end, or at the dip that closes them.
        is_monthly = all(each.levels.step_h > _MONTHLY_STEP_H for each in self.gauges)
        closes = is_near_edge if is_monthly else is_month_edge
        dips, gauged_m3 = [], 0.0
        for n, day in enumerate(days):
            levels = [(each, each.levels.days[n]) for each in self.gauges]
            gauged_m3 += sum(own.inflow_m3 - own.outflow_m3 for _, own in levels)
            read = {g.series.subject: g.levels.drift_m3 / 2 for g, own in levels if own.readings}
            if read and day <= self.last_booked and (day.month not in summed or closes(day)):
                slack_m3 = sum((capacities_m3 | read).values())
                early, late = (
                    max(n - BOOKING_DELAY_DAYS, 0),
                    min(n + BOOKING_DELAY_DAYS + 1, len(days)),
                )
                low_m3 = gauged_m3 - received[late] + drawn[early] - slack_m3
                high_m3 = gauged_m3 - received[early] + drawn[late] + slack_m3
                dips.append(_Dip(day, low_m3, high_m3, drawn[n]))
        return dips

    @cached_property
    def error(self) -> StockError:
        return StockError(self.flows, self._steps())

    def _steps(self, blended_share: float = 0) -> dict[date, float]:
        """Return each step between the two stocks that lasts beyond one dip, where it shows."""
        lasting = [
            a._replace(low_m3=min(a.low_m3, b.low_m3), high_m3=max(a.high_m3, b.high_m3))
            for a, b in pairwise([*self._dips[:1], *self._dips, *self._dips[-1:]])
        ]
        steps: dict[date, float] = {}
        low_m3, high_m3 = lasting[0][1:3] if lasting else (0, 0)
        for before, dip in pairwise(lasting):
            drawn_m3 = abs(dip.drawn_m3 - before.drawn_m3)
            low_m3 += (blended_share - METER_ERROR_SHARE) * drawn_m3
            high_m3 += (blended_share + METER_ERROR_SHARE) * drawn_m3
            if dip.low_m3 > high_m3 or dip.high_m3 < low_m3:
                steps[dip.day] = (dip.low_m3 + dip.high_m3 - low_m3 - high_m3) / 2
                low_m3, high_m3 = dip.low_m3, dip.high_m3
            low_m3, high_m3 = max(low_m3, dip.low_m3), min(high_m3, dip.high_m3)
        return steps

    @property
    def volume_m3(self) -> float:
        return sum(map(abs, self.error.lacking_m3.values()))

    def blend_hints(self) -> Iterator[Text]:
        drawn = [dip.drawn_m3 for dip in self._dips]
        apart = [(dip.low_m3 + dip.high_m3) / 2 for dip in self._dips]
        share = linear_regression(drawn, apart).slope if len(set(drawn)) >= _FEWEST_DIPS else 0
        return blend_hint(self.flows, 0 if self._steps(share) else share)

    def anomaly(self) -> Anomaly:
        tank, days = equipment(s.subject for s in self.flows), day_ranges(self.error.lacking_m3)
        text = Text("completeness.dips_differ", tank=tank, volume_m3=self.volume_m3, days=days)
        year, subject = self.flows[0].period.year, common_subject(self.flows)
        finding = Finding("stock-mismatch", "blocking", text, year, subject=subject)
        return Anomaly(finding, rebalanced([self.error]), is_bound=True)
