"""Finds a sheet that repeats or sums up the others, and would count everything twice."""

from math import isclose
from zoneinfo import ZoneInfo

from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.values.local_time import moment_of
from pipelines._ingest.parsing.values.times import DAY
from pipelines._ingest.sources.vocabulary import common, phrase_of


def is_named_summary(sheet: str | None, parts: list[TableReading]) -> bool:
    """Whether the sheet's name has a word for a summary that the other sheets lack."""
    others = [
        _words(part.table.name) for part in parts if part.records and part.table.name != sheet
    ]
    shared = set.intersection(*others) if others else _words(sheet)
    return bool(common().summaries & (_words(sheet) - shared))


def _words(sheet: str | None) -> set[str]:
    return set(phrase_of((sheet or "").rpartition("/")[2]))


def find_summary(parts: list[TableReading]) -> tuple[TableReading, bool] | None:
    """Find a sheet that sums up the others, and say whether that is certain."""
    for part in parts:
        if part.rejects and not part.records and is_named_summary(part.table.name, parts):
            return part, True
    parts = [part for part in parts if part.records and not part.reading.samples]
    # Of two equal sheets the later is the copy, unless a name says otherwise.
    ranked = sorted(parts, key=lambda part: is_named_summary(part.table.name, parts))
    for part in reversed(ranked):
        others = [other for other in parts if other is not part]
        if not others:
            break
        if any(_is_copy(part, chosen) for chosen in (others, *([other] for other in others))):
            return part, True
        adds_up = part.amount > 0 and isclose(part.amount, _amount(others), rel_tol=1e-4)
        if is_named_summary(part.table.name, parts):
            if adds_up or any(_overlap(part, other, 31 * DAY) for other in others):
                return part, adds_up
        elif adds_up and _covers(part, others):
            return part, False
    return None


def _amount(parts: list[TableReading]) -> float:
    return sum(part.amount for part in parts)


def _is_copy(part: TableReading, others: list[TableReading]) -> bool:
    return (
        part.records == sum(other.records for other in others)
        and part.records > 2
        and part.sum_of_seconds == sum(other.sum_of_seconds for other in others)
        and isclose(part.amount, _amount(others))
        and part.subjects == set().union(*(other.subjects for other in others))
    )


def _overlap(one: TableReading, other: TableReading, slack: int) -> bool:
    return one.span[0] - slack <= other.span[1] and other.span[0] <= one.span[1] + slack


def _covers(part: TableReading, others: list[TableReading]) -> bool:
    """Whether the sheet has fewer rows about the same equipment and months as the others."""
    months = [_month(part, instant) for other in others for instant in other.span]
    return (
        part.records < sum(other.records for other in others)
        and part.subjects == set().union(*(other.subjects for other in others))
        and _month(part, part.span[0]) <= max(months)
        and _month(part, part.span[1]) >= min(months)
    )


def _month(part: TableReading, instant: int) -> tuple[int, int]:
    moment = moment_of(instant, ZoneInfo(part.reading.context.timezone))
    return moment.year, moment.month
