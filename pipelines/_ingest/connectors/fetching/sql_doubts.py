"""Finds signs that a month's answer lacks rows of the database, or holds some twice."""

from collections.abc import Callable, Generator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from pipelines._ingest.connectors.fetching.months import Month
from pipelines._ingest.connectors.fetching.sql_rows import MonthRows
from pipelines._ingest.connectors.fetching.state import FileState

Counter = Callable[[dict[str, Any]], Generator[None, None, int]]
"""Counts the query's rows between these bounds, and yields as a sign of progress."""

_DAY = timedelta(days=1)
_FEWEST_REPEATED_ROWS, _REPEATED_SHARE = 5, 0.1
# A reading that is given twice adds nothing.
READINGS = ("gas_holder", "levels", "weather")
# SQLite sorts numbers before text, and 05.03.2023 or 25.03.2023 outside these years.
_OUTSIDE_ISO_ORDER = ({"start": -1, "end": "1900-01-01"}, {"start": "2200-01-01", "end": "~"})
_NO_TIME = dict.fromkeys(("start", "end"), datetime.fromisoformat("1901-01-01"))


def are_records(count: Counter, found: int) -> Generator[None, None, bool]:
    """Whether so many rows are more than a sum or an outer join gives for no time at all."""
    return found > 0 and found > (yield from count(_NO_TIME))


def has_times_out_of_order(count: Counter) -> Generator[None, None, bool]:
    """Whether an SQLite query has rows that no month can select."""
    for bounds in _OUTSIDE_ISO_ORDER:
        found = yield from count(bounds)
        if (yield from are_records(count, found)):
            return True
    return False


def repeats_rows(rows: MonthRows, into: str) -> bool:
    if into in READINGS:
        return False
    distinct, repeated = rows.count_distinct_and_repeated()
    return repeated >= max(_FEWEST_REPEATED_ROWS, _REPEATED_SHARE * distinct)


def skips_start(count: Counter, month: Month) -> Generator[None, None, bool]:
    """Whether the two days around the month's start give more rows together than one by one."""
    before, after = month.start - _DAY, month.start + _DAY
    # Together first, so that a row which is booked meanwhile raises no doubt.
    missing = yield from count(replace(month, start=before, end=after).bounds)
    for start, end in ((before, month.start), (month.start, after)):
        if missing > 0:
            missing -= yield from count(replace(month, start=start, end=end).bounds)
    return missing > 0


def was_purged(
    count: Counter, month: Month, first_day: str, last: FileState
) -> Generator[None, None, bool]:
    """Whether the month has lost its first days, and the database has nothing just before them."""
    if not last.first_day or first_day <= last.first_day:
        return False
    earlier = replace(month, start=month.start - 31 * _DAY, end=month.start)
    return not (yield from count(earlier.bounds))
