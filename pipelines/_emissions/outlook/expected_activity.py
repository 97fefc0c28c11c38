"""What each tank, VRU and rack can be expected to do on the days that are still to come."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import fmean
from typing import Literal, NamedTuple

from pipelines._activity.books.accounts import TankAccount
from pipelines._activity.books.year_books import year_books
from pipelines._core.database import Database
from pipelines._core.periods import Period
from pipelines._emissions.outlook.scenarios import same_day
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.equipment import Tank
from pipelines._settings.model.site import Site

Basis = Literal["earlier-years", "year-so-far", "none"]
MOST_EARLIER_YEARS = 3
FEWEST_DAYS = 28
# A log that begins this soon after a season's first day still covers the season.
_LATE_START = timedelta(days=31)


class FlowKey(NamedTuple):
    name: str
    """A direction, ``hours``, or a product."""
    arrival: str = ""


class Amount(NamedTuple):
    amount: float
    temperature_c: float | None = None


_Log = dict[FlowKey, dict[date, Amount]]


@dataclass
class ExpectedActivity:
    so_far: Period
    logs: dict[str, _Log] = field(default_factory=lambda: defaultdict(lambda: defaultdict(dict)))
    """The daily amounts by subject, which also keys ``bases``."""
    first_days: dict[tuple[str, int], date] = field(default_factory=dict)
    """The first day of each kind's records in each year."""
    bases: dict[str, Basis] = field(default_factory=dict)

    @classmethod
    def read(cls, db: Database, site: Site, so_far: Period) -> "ExpectedActivity":
        expected = cls(so_far)
        since = date(max(site.first_year, so_far.year - MOST_EARLIER_YEARS), 1, 1)
        for row in db.rows("outlook/select_daily_loads", first_day=since, last_day=so_far.last_day):
            what = FlowKey(row["product"], row["arrival"])
            amount = Amount(row["volume_m3"], row["temperature_c"])
            expected._add(f"rack/{row['rack']}", what, row["day"], amount)
        for year in range(since.year, so_far.year + 1):
            period = Period(date(year, 1, 1), min(date(year, 12, 31), so_far.last_day))
            for account in year_books(db, site, period).accounts.values():
                what, is_rack = FlowKey(account.name or "hours"), _kind(account.subject) == "rack"
                for day, booked in (account.stated if is_rack else account.amounts).items():
                    share = account.unblended(day) if isinstance(account, TankAccount) else 1
                    expected._add(account.subject, what, day, Amount(share * booked))
        return expected

    def _add(self, subject: str, what: FlowKey, day: date, amount: Amount) -> None:
        self.logs[subject][what][day] = amount
        kind_and_year = _kind(subject), day.year
        self.first_days[kind_and_year] = min(day, self.first_days.get(kind_and_year, day))

    def open_part(self, subject: str, period: Period) -> Period | None:
        """Return the days after the last one counted; all, if this year's log has not arrived."""
        first_day = period.first_day
        if (_kind(subject), period.year) in self.first_days:
            first_day = max(first_day, self.so_far.last_day + timedelta(days=1))
        return Period(first_day, period.last_day) if first_day <= period.last_day else None

    def to_come(self, subject: str, unit: Equipment, period: Period) -> dict[FlowKey, Amount]:
        """Estimate the open days from the same of earlier years, else from this year's mean."""
        days = self.open_part(subject, period)
        if not days or not _working_days(unit, days):
            return {}
        years = range(days.year - MOST_EARLIER_YEARS, days.year)
        seasons = [
            Period(*(same_day(d, y) for d in (days.first_day, days.last_day))) for y in years
        ]
        seasons = [season for season in seasons if self._covers(subject, unit, season)]
        if seasons:
            self.bases.setdefault(subject, "earlier-years")
            return self._summed(subject, seasons, 1 / len(seasons))
        worked_days = _working_days(unit, self.so_far)
        if worked_days >= FEWEST_DAYS and (_kind(subject), days.year) in self.first_days:
            self.bases[subject] = "year-so-far"
            sums = self._summed(subject, [self.so_far], days.days / worked_days)
            # The temperatures logged so far are those of another season.
            return {what: Amount(each.amount) for what, each in sums.items()}
        self.bases[subject] = "none"
        return {}

    def _covers(self, subject: str, unit: Equipment, season: Period) -> bool:
        began = self.first_days.get((_kind(subject), season.year), date.max)
        return (
            began <= season.first_day + _LATE_START and _working_days(unit, season) == season.days
        )

    def _summed(self, subject: str, periods: list[Period], factor: float) -> dict[FlowKey, Amount]:
        sums = {}
        for what, series in self.logs[subject].items():
            found = [each for period in periods for day, each in series.items() if day in period]
            degrees = [each.temperature_c for each in found if each.temperature_c is not None]
            if (amount := math.fsum(each.amount for each in found) * factor) > 0:
                sums[what] = Amount(amount, fmean(degrees) if degrees else None)
        return sums


def _kind(subject: str) -> str:
    return subject.partition("/")[0]


def _working_days(unit: Equipment, period: Period) -> int:
    return sum(
        part.days
        for part in period.cut(unit.cut_days())
        if unit.in_service(part.first_day)
        and not (isinstance(unit, Tank) and unit.on(part.first_day, "").settings.product == "empty")
    )
