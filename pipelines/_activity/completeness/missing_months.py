"""Which months each log reaches, and a month that is missing from a log that has the others."""

from collections.abc import Iterator
from datetime import timedelta

from pipelines._core.database import Database
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period

# Cleanings, incidents and openings are rare by nature, and the holder has its own gap finding.
_EXPECTED_MONTHLY = ("throughput", "vru", "loading")
# With this many days logged, a log is no yearly or quarterly summary.
_REGULAR_FROM_DAYS = 13


def days_with_records(db: Database, period: Period) -> dict[str, dict[int, int]]:
    days: dict[str, dict[int, int]] = {}
    for row in db.rows("activity/completeness/select_days_with_records", **vars(period)):
        days.setdefault(row["source"], {})[row["month"]] = row["days"]
    return days


def missing_months(days: dict[str, dict[int, int]], period: Period) -> Iterator[Finding]:
    next_day = period.last_day + timedelta(days=1)
    finished = range(1, 13 if next_day.year > period.year else next_day.month)
    for source in _EXPECTED_MONTHLY:
        present = days.get(source, {})
        missing = [month for month in finished if month not in present]
        is_regular = len(present) >= len(missing) or sum(present.values()) >= _REGULAR_FROM_DAYS
        if missing and is_regular:
            months = ", ".join(f"{period.year}-{month:02}" for month in missing)
            text = Text("activity.missing_month", source=source, months=months)
            yield Finding("missing-month", "warning", text, period.year, subject=source)
