"""Compare a tank's books with its levels, and name the days on which they part."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from pipelines._activity.completeness.series import LogSeries
from pipelines._activity.levels.gauge_checks import DIRECTIONS, SPARSE_STEP_H, Gauge
from pipelines._activity.model.completeness import Anomaly
from pipelines._activity.model.levels import LevelDay
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import day_ranges

METER_ERROR_SHARE, _FEWEST_DEADBANDS = 0.02, 3
BOOKING_DELAY_DAYS = 3
# No meter, and no mass that is taken for a volume, is off by more than this factor.
_SCALE_FACTOR = 1.6
_ALIKE, _FEWEST_COMPARED = 0.95, 4
_MIRRORED = 0.7


@dataclass
class Reconciliation:
    gauge: Gauge
    books: Mapping[str, LogSeries]
    """By direction; empty where all the flows come from the levels."""
    last_booked: date
    """The day up to which the books can be expected to have arrived."""

    @cached_property
    def days(self) -> list[LevelDay]:
        """The days that are compared. Books that are sums need the gauge for all of their time."""
        levels = self.gauge.levels
        read = [day.day for day in levels.read_days if day.day <= self.last_booked]
        if not read:
            return []
        compared = self.books["in"].in_service if self.books else self.gauge.series.in_service
        for each in self.books.values():
            compared = frozenset() if each.is_unknown else compared.difference(each.stated)
        unread = {
            day.day
            for day in levels.days
            if not read[0] <= day.day <= read[-1] and day.day in compared
        }
        if self._has_period_sums and len(unread) > BOOKING_DELAY_DAYS:
            return []
        cut = {day.month for day in unread} & self._summed_months
        return [
            day
            for day in levels.days
            if day.day in compared
            and (day.day not in unread or self._has_period_sums)
            and day.day.month not in cut
        ]

    def verdict(self, explained_m3: float, *, by_flows: bool) -> Anomaly | Finding | None:
        """Return what the comparison shows, beyond the volume that other findings explain.

        Without ``by_flows``, it only looks for levels on another scale, or mirrored ones.
        """
        if math.isinf(explained_m3) or not self.days or self.gauge.is_stuck:
            return None
        is_fed = not self.books
        if is_fed and not any(self._logged_m3(each) for each in DIRECTIONS):
            return None
        if not explained_m3 and (factor := self._scale()):
            return self._other_scale(factor)
        missing = {each: self._missing_m3(each) for each in DIRECTIONS}
        short = {d: m3 for d, m3 in missing.items() if m3 > self._allowed_m3(d) + explained_m3}
        if self._is_mirrored():
            text = Text("levels.mirrored", tank=self.gauge.tank.id)
            if is_fed or short:
                return self._weighed(text)
            return self.gauge.finding("implausible-records", "warning", text)
        if short and by_flows and not is_fed:
            return self._short_books(short)
        is_dense = self.gauge.levels.step_h < SPARSE_STEP_H
        return self._higher_books(explained_m3) if is_dense or is_fed else None

    def shortfall_m3(self, direction: str) -> float:
        """Return by how much the levels exceed the books, beyond what is allowed."""
        return sum(self._differences[direction].values()) - self._allowed_m3(direction)

    @property
    def is_witness(self) -> bool:
        """Whether the gauge shows each turn on nearly all the days of the books."""
        if not self.books or self.gauge.is_stuck or self.gauge.levels.step_h >= SPARSE_STEP_H:
            return False
        seen = sum(not day.missing_h for day in self.days)
        return seen >= _ALIKE * len(self.books["in"].in_service) > 0

    def short_totals(self) -> Iterator[Anomaly]:
        """Yield each direction in which the levels show more than the totals that are declared."""
        levels = self.gauge.levels
        # A change is dated at its later reading, but may be as old as the earlier one.
        since = {later.day: earlier.day for earlier, later in pairwise(levels.read_days)}
        for direction, books in self.books.items():
            days = [
                day
                for day in levels.days
                if day.day in books.stated and since.get(day.day, day.day) in books.stated
            ]
            gauged_m3 = sum(day.gauged_m3(direction) for day in days)
            stated_m3 = sum(books.stated.values())
            allowed_m3 = self._allowed_m3(direction) + METER_ERROR_SHARE * gauged_m3
            if days and (missing_m3 := gauged_m3 - stated_m3) > allowed_m3:
                values = {"gauged_m3": gauged_m3, "stated_m3": stated_m3}
                kind = Text(f"levels.kind_{direction}")
                text = Text("totals.below_levels", tank=self.gauge.tank.id, kind=kind, **values)
                added = {direction: {day.day: missing_m3 / len(days) for day in days}}
                finding = self.gauge.finding("stock-mismatch", "blocking", text)
                yield Anomaly(finding, (self.gauge.correction(added),), is_bound=True)

    @cached_property
    def _summed_months(self) -> frozenset[int]:
        return frozenset().union(*(each.summed_months for each in self.books.values()))

    @cached_property
    def _has_period_sums(self) -> bool:
        return any(each.is_by_period and each.entries for each in self.books.values())

    def _gauged_m3(self, direction: str) -> float:
        return sum(day.gauged_m3(direction) for day in self.days)

    def _logged_m3(self, direction: str) -> float:
        return sum(day.logged_m3(direction) for day in self.days)

    def _allowed_m3(self, direction: str) -> float:
        levels = self.gauge.levels
        return (
            max(
                METER_ERROR_SHARE * self._gauged_m3(direction),
                _FEWEST_DEADBANDS * levels.deadband_m3,
                levels.drift_m3,
            )
            + levels.unclear_m3
        )

    @cached_property
    def _differences(self) -> dict[str, dict[date, float]]:
        return {direction: self._unmatched(direction) for direction in DIRECTIONS}

    def _unmatched(self, direction: str) -> dict[date, float]:
        """Return gauged less logged by day, after bookings that are a few days off are matched."""
        left: dict[date, float] = defaultdict(float)
        for day in self.gauge.levels.days:
            left[self._counted_on(day.day)] += day.gauged_m3(direction) - day.logged_m3(direction)
        for distance in range(1, BOOKING_DELAY_DAYS + 1):
            for one in list(left):
                other = one + timedelta(days=distance)
                if left[one] * left.get(other, 0) < 0:
                    matched = math.copysign(min(abs(left[one]), abs(left[other])), left[one])
                    left[one] -= matched
                    left[other] += matched
        return {day: left[day] for day in sorted({self._counted_on(d.day) for d in self.days})}

    def _counted_on(self, day: date) -> date:
        return day.replace(day=1) if day.month in self._summed_months else day

    def _week_of(self, day: date) -> date:
        """Return the week's Monday. Sums by week even out most bookings that are a day late."""
        return self._counted_on(day) - timedelta(self._counted_on(day).weekday())

    def _missing_m3(self, direction: str) -> float:
        """Return what the books lack in one direction.

        Filling while drawing lifts the books in both directions, which would hide a missing row.
        The stock still shows it.
        """
        own, other = (self._differences[each] for each in (direction, _opposite(direction)))
        net_m3, unbooked_m3 = sum(own.values()), sum(self._unbooked(direction).values())
        hidden_m3 = -sum(other.get(day, 0) for day in self._unbooked(direction))
        stock_m3 = net_m3 - sum(other.values())
        return max(net_m3, min(stock_m3, unbooked_m3 + max(hidden_m3, 0)))

    def _unbooked(self, direction: str) -> dict[date, float]:
        """Return the days with a clear movement that the books lack."""
        least_m3 = self.gauge.levels.deadband_m3
        logged = {day.day: day.logged_m3(direction) for day in self.days}
        return {
            day: m3
            for day, m3 in self._differences[direction].items()
            if m3 > max(least_m3, METER_ERROR_SHARE * logged.get(day, 0))
        }

    def _short_books(self, short: dict[str, float]) -> Anomaly:
        gauge, added, parts = self.gauge, {}, []
        for direction, missing_m3 in short.items():
            shares = self._unbooked(direction)
            if sum(shares.values()) < missing_m3 / 2:
                shares = {day: m3 for day, m3 in self._differences[direction].items() if m3 > 0}
            scale = missing_m3 / sum(shares.values())
            added[direction] = {day: scale * m3 for day, m3 in shares.items()}
            days = [day.day for day in self.days if self._counted_on(day.day) in shares]
            amounts = self._amounts(direction) | {"missing_m3": missing_m3}
            parts.append(Text(f"levels.missing_{direction}", days=day_ranges(days), **amounts))
        what = parts[0] if len(parts) == 1 else Text("levels.both", one=parts[0], other=parts[1])
        text = Text("levels.short_books", tank=gauge.tank.id, what=what)
        finding = gauge.finding("stock-mismatch", "blocking", text)
        return Anomaly(finding, (gauge.correction(added),), is_bound=True)

    def _higher_books(self, explained_m3: float) -> Anomaly | Finding | None:
        """Report books above the levels, where the gauge ran without a gap.

        That only warns if the books are declared.
        """
        seen = {self._counted_on(day.day) for day in self.days}
        seen -= {self._counted_on(day.day) for day in self.days if day.missing_h}
        surplus = {
            direction: -sum(m3 for day, m3 in self._differences[direction].items() if day in seen)
            for direction in DIRECTIONS
        }
        direction = max(DIRECTIONS, key=surplus.__getitem__)
        if surplus[direction] <= self._allowed_m3(direction) + explained_m3:
            return None
        levels, tank = self.gauge.levels, self.gauge.tank.id
        over = {d: m3 for d, m3 in self._differences[direction].items() if d in seen and m3 < 0}
        days = [day for day, m3 in over.items() if -m3 > levels.deadband_m3] or list(over)
        text = Text(
            "levels.higher_books" if self.books else "levels.short_levels",
            tank=tank,
            kind=Text(f"levels.kind_{direction}"),
            days=day_ranges(days),
            **self._amounts(direction),
        )
        if self.books:
            return self.gauge.finding("stock-mismatch", "warning", text)
        added = {
            each: {day: -m3 for day, m3 in own.items() if day in seen}
            for each, own in self._differences.items()
        }
        finding = self.gauge.finding("stock-mismatch", "blocking", text)
        return Anomaly(finding, (self.gauge.correction(added),), is_bound=True)

    def _amounts(self, direction: str) -> dict[str, float]:
        return {"gauged_m3": self._gauged_m3(direction), "logged_m3": self._logged_m3(direction)}

    def _scale(self) -> float | None:
        """Return gauged over logged, if the two move in step but by a factor that no meter has."""
        pairs: dict[tuple[date, str], list[float]] = defaultdict(lambda: [0, 0])
        for day in self.days:
            for direction in DIRECTIONS if not day.missing_h else ():
                week = self._week_of(day.day)
                pairs[week, direction][0] += day.gauged_m3(direction)
                pairs[week, direction][1] += day.logged_m3(direction)
        moved = [pair for pair in pairs.values() if any(pair)]
        gauged, logged = (math.hypot(*(pair[n] for pair in moved)) for n in (0, 1))
        if len(moved) < _FEWEST_COMPARED or not (gauged and logged):
            return None
        is_alike = sum(one * other for one, other in moved) >= _ALIKE * gauged * logged
        # Filling while drawing also lowers both directions, but leaves their difference.
        net = [(d.inflow_m3 - d.outflow_m3, d.logged_in_m3 - d.logged_out_m3) for d in self.days]
        net_gauged, net_logged = (math.hypot(*(pair[n] for pair in net)) for n in (0, 1))
        factors = (gauged / logged, net_gauged / net_logged if net_logged else 1)
        is_far = all(max(each, 1 / each) > _SCALE_FACTOR for each in factors if each)
        return factors[0] if is_alike and is_far else None

    def _is_mirrored(self) -> bool:
        """Tell whether the level falls in the weeks in which the books rise, as an ullage does."""
        weeks: dict[date, list[float]] = defaultdict(lambda: [0, 0])
        for day in self.days:
            pair = weeks[self._week_of(day.day)]
            pair[0] += day.inflow_m3 - day.outflow_m3
            pair[1] += day.logged_in_m3 - day.logged_out_m3
        net = weeks.values()
        gauged, logged = (math.hypot(*(pair[n] for pair in net)) for n in (0, 1))
        is_opposed = sum(one * other for one, other in net) < -_MIRRORED * gauged * logged
        return is_opposed and gauged > self.gauge.levels.drift_m3

    def _other_scale(self, factor: float) -> Anomaly | Finding:
        """Report the factor without blaming the books. It only warns if they declare more."""
        gauge, is_fed = self.gauge, not self.books
        text = Text("levels.other_scale", tank=gauge.tank.id, factor=float(f"{factor:.2g}"))
        if factor < 1 and not is_fed:
            return gauge.finding("implausible-records", "warning", text)
        return self._weighed(text)

    def _weighed(self, text: Text) -> Anomaly:
        """Put at stake all that the declared side differs from the other."""
        gauge, sign = self.gauge, 1 if self.books else -1
        added = {
            direction: {day: sign * m3 for day, m3 in own.items()}
            for direction, own in self._differences.items()
        }
        finding = gauge.finding("implausible-records", "blocking", text)
        return Anomaly(finding, (gauge.correction(added),))


def _opposite(direction: str) -> str:
    return "out" if direction == "in" else "in"
