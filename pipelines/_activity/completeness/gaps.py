"""Find the gaps in the logs, and report each accident once.

A log is judged as a whole first, then in ever smaller groups of its series. The days of a gap are
no longer expected of the smaller groups, so a missing export is not reported again for each tank.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from pipelines._activity.completeness.rhythm import SHORTEST_GAP_DAYS, find_gaps
from pipelines._activity.completeness.series import DayAmount, Days, LogSeries, SeriesKey
from pipelines._activity.completeness.stock_balance import rules_out

_GROUPINGS: tuple[Callable[[LogSeries], str], ...] = (
    lambda series: "",
    lambda series: series.direction,
    lambda series: series.subject,
    lambda series: series.subject + series.direction,
)
# Gaps that share this much of their days have one cause.
_SAME_GAP_SHARE = 0.6


@dataclass
class Gap:
    missing: dict[LogSeries, dict[date, float]]
    """Each series' silent days, with what it would have logged on them at its own pace."""
    days: Days
    file: str | None = None
    """The last file before it, where only one of several parallel exports is silent."""

    @property
    def source(self) -> str:
        return next(iter(self.missing)).source


def log_gaps(series: Mapping[SeriesKey, LogSeries], source: str, *, has_ended: bool) -> list[Gap]:
    """Return the gaps of one log. In a running year, the time since its last row is none."""
    members = [each for each in series.values() if each.source == source and each.entries]
    if not members:
        return []
    last_logged = max(max(each.covered) for each in members)
    excused = _days_without_vapour(series) if source == "vru" else frozenset()
    expected = {
        each: {day for day in each.expected - excused if has_ended or day <= last_logged}
        for each in members
    }
    gaps: list[Gap] = []
    for grouping in _GROUPINGS:
        groups: dict[str, list[LogSeries]] = defaultdict(list)
        for each in members:
            groups[grouping(each)].append(each)
        for group in groups.values():
            gaps += _group_gaps(group, expected, series)
    gaps += _stopped_exports(expected)
    return _merged(gaps)


def _days_without_vapour(series: Mapping[SeriesKey, LogSeries]) -> Days:
    """Return the days on which no tank or rack is at work, and so no VRU needs to run."""
    feeding = [s for s in series.values() if s.source in ("throughput", "levels", "loading")]
    if not feeding:
        return frozenset()
    return frozenset(feeding[0].period.each_day()).difference(*(s.expected for s in feeding))


def _group_gaps(
    group: list[LogSeries],
    expected: dict[LogSeries, set[date]],
    series: Mapping[SeriesKey, LogSeries],
) -> Iterator[Gap]:
    """Yield one gap for all of the group's silences, and stop expecting their days."""
    runs = find_gaps(
        set().union(*(expected[each] for each in group)),
        set().union(*(each.covered for each in group)),
        set().union(*(each.evidence for each in group)),
    )
    days = frozenset(day for run in runs for day in run)
    missing = {}
    for each in group:
        if silent := expected[each] & days:
            expected[each] -= days
            pace = each.total / max(len(expected[each]), len(each.covered))
            amounts = dict.fromkeys(sorted(silent), pace)
            if not rules_out(series, each, amounts):
                missing[each] = amounts
    if missing:
        yield Gap(missing, days)


def _stopped_exports(expected: dict[LogSeries, set[date]]) -> Iterator[Gap]:
    """Yield a gap where one export stops while a parallel one, such as another lane's, goes on."""
    for each, days in expected.items():
        exports: dict[str, list[DayAmount]] = defaultdict(list)
        for entry in each.entries:
            exports[re.sub(r"\d{2,}", "", entry.file)].append(entry)
        spans = {name: (own[0].day, own[-1].day) for name, own in exports.items()}
        for name, own in exports.items() if len(exports) > 1 else ():
            if not any(_run_together(spans[name], spans[o]) for o in exports if o != name):
                continue
            # An export that ran at another time may be this one under another name.
            others = [span for span in spans.values() if not _run_together(spans[name], span)]
            due = {day for day in days if not any(first <= day <= last for first, last in others)}
            logged = {entry.day for entry in own}
            if silent := frozenset(day for run in find_gaps(due, logged, logged) for day in run):
                pace = sum(entry.amount for entry in own) / max(len(due - silent), len(logged))
                yield Gap({each: dict.fromkeys(sorted(silent), pace)}, silent, own[-1].file)


def _run_together(one: tuple[date, date], other: tuple[date, date]) -> bool:
    return (min(one[1], other[1]) - max(one[0], other[0])).days >= SHORTEST_GAP_DAYS


def _merged(gaps: list[Gap]) -> list[Gap]:
    merged: list[Gap] = []
    for gap in gaps:
        same = next((other for other in merged if _is_same(other, gap)), None)
        if same is None:
            merged.append(gap)
            continue
        for each, amounts in gap.missing.items():
            same.missing[each] = same.missing.get(each, {}) | amounts
        same.days |= gap.days
    return merged


def _is_same(one: Gap, other: Gap) -> bool:
    shared = len(one.days & other.days) >= _SAME_GAP_SHARE * len(one.days | other.days)
    return shared and one.file == other.file
