"""Tabulate how each series covers each month, and note the months in which a log is silent."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from pipelines._activity.completeness.series import LogSeries
from pipelines._activity.completeness.silences.gaps import Gap
from pipelines._activity.completeness.silences.rhythm import silence_chance
from pipelines._activity.model.completeness import Coverage, MonthCoverage, MonthStatus
from pipelines._activity.model.depot import HolderYear
from pipelines._core.database import Database
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period

# A gap that only touches a month leaves it logged.
_FEWEST_GAP_DAYS = 7
_UNLIKELY = 0.05
# With this many days logged, a log is no yearly or quarterly summary.
_REGULAR_FROM_DAYS = 13


def series_coverage(
    series: Collection[LogSeries], gaps: Collection[Gap], unlogged: Collection[str]
) -> Iterator[Coverage]:
    """Yield each series' months. All the expected days of an ``unlogged`` subject are a gap."""
    for each in series:
        if each.source == "stacks" and not (each.entries or each.subject in unlogged):
            continue  # Its figures are stated in site.toml.
        lost = (
            each.expected.difference(each.stated) if each.subject in unlogged else frozenset[date]()
        )
        if each.source == "levels":
            lost = each.expected - each.covered
        lost = lost.union(*(gap.missing.get(each, ()) for gap in gaps))
        days = (lost, each.amounts, each.metered, each.expected, each.in_service, each.stated)
        counts = [Counter(day.month for day in own) for own in days]
        months = []
        for month in _months(each.period):
            status = _status([own[month] for own in counts], is_summed=month in each.summed_months)
            months.append(MonthCoverage(month, status, counts[1][month]))
        yield Coverage(each.source, each.subject, each.direction or None, tuple(months))


def _status(day_counts: list[int], *, is_summed: bool) -> MonthStatus:
    lost, logged, metered, expected, served, stated = day_counts
    if lost >= _FEWEST_GAP_DAYS or (lost and not logged):
        return "gap"
    if stated and served and not logged:
        return "stated"
    if is_summed:
        return "summed"
    if logged or metered:
        return "logged"
    return "quiet" if expected else "idle" if served else "out-of-service"


def sample_coverage(db: Database, period: Period, holder: HolderYear) -> Iterator[Coverage]:
    """Yield the months of the gas holder's samples and of the leak surveys."""
    if holder.days:
        yield log_coverage("gas_holder", period, Counter(d.day.month for d in holder.days), "gap")
    if surveyed := db.rows("activity/completeness/select_survey_days", **vars(period)):
        yield log_coverage("leaks", period, Counter(row["day"].month for row in surveyed), "quiet")


def log_coverage(
    source: str, period: Period, days: Mapping[int, int], if_empty: MonthStatus
) -> Coverage:
    """Make the coverage of a whole log from its days with records in each month."""
    months = (
        MonthCoverage(month, "logged" if days.get(month) else if_empty, days.get(month, 0))
        for month in _months(period)
    )
    return Coverage(source, None, None, tuple(months))


def _months(period: Period) -> range:
    return range(1, period.last_day.month + 1)


def missing_months(series: list[LogSeries], *, has_ended: bool) -> Iterator[Finding]:
    """Report the months without a row in one log. Where chance explains them, it is a note."""
    covered = set[date]().union(*(each.covered for each in series))
    if not covered:
        return
    expected = sorted(set[date]().union(*(each.expected for each in series)))
    evidence = set[date]().union(*(each.evidence for each in series))
    present = {day.month for day in covered.union(*(each.stated for each in series))}
    last_month = 12 if has_ended else max(present)
    by_month = Counter(day.month for day in expected if day.month <= last_month)
    missing = [m for m, days in by_month.items() if m not in present and days >= 28]
    if missing and (len(present) >= len(missing) or len(evidence) >= _REGULAR_FROM_DAYS):
        source, year = series[0].source, series[0].period.year
        chance = silence_chance([day in evidence for day in expected], 28)
        severity: Severity = "warning" if chance < _UNLIKELY else "note"
        months = ", ".join(f"{year}-{month:02}" for month in missing)
        text = Text("activity.missing_month", source=source, months=months)
        yield Finding("missing-month", severity, text, year, subject=source)
