"""Find the gaps in the logs, and report each accident once.

A log is judged as a whole first, then in ever smaller groups of its series. The days of a gap are
no longer expected of the smaller groups, so a missing export is not reported again for each tank.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from statistics import fmean, variance

from pipelines._activity.completeness.series import DayAmount, Days, LogSeries, SeriesKey
from pipelines._activity.completeness.silences.rhythm import (
    SHORTEST_GAP_DAYS,
    find_gaps,
    usual_pause_days,
)
from pipelines._activity.completeness.stock_balance import rules_out
from pipelines._ingest.sources.row_words import has_word

_GROUPINGS: tuple[Callable[[LogSeries], str], ...] = (
    lambda series: "",
    lambda series: series.direction,
    lambda series: series.subject,
    lambda series: series.subject + series.direction,
)
# Gaps that share this much of their days have one cause.
_SAME_GAP_SHARE = 0.6
_TURNS_OVERLAP_SHARE = 0.25
_MOST_LEFT_OUT_SUMS = 3
# Exports are parallel if both log on this many days. A few late tickets are no export of their own.
_FEWEST_SHARED_DAYS, _SMALLEST_EXPORT_SHARE = 8, 0.15
_LONGEST_STAND_IN_DAYS, _MONTH_DAYS = 62, 31
_REPLACED_SHARE, _CLEAR_ERRORS = 0.7, 3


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
    for grouping in _GROUPINGS[: 1 if _take_turns(members) else None]:
        groups: dict[str, list[LogSeries]] = defaultdict(list)
        for each in members:
            groups[grouping(each)].append(each)
        for group in groups.values():
            gaps += _group_gaps(group, expected, series)
    gaps += _stopped_exports(expected)
    return _merged(gaps)


def _take_turns(members: list[LogSeries]) -> bool:
    """Tell whether these are VRUs that stand in for each other, and so are judged only together."""
    if members[0].source != "vru" or len(members) < 2:
        return False
    days = [{day for day, hours in each.amounts.items() if hours} for each in members]
    shared = sum(map(len, days)) - len(set().union(*days))
    return shared < _TURNS_OVERLAP_SHARE * min(map(len, days))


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
    # Tanks that are each filled once a month may all be filled in its first week.
    usual_days = min(usual_pause_days(each.covered) for each in group)
    days = frozenset(day for run in runs if len(run) >= usual_days for day in run)
    missing = {}
    for each in group:
        if silent := expected[each] & days:
            expected[each] -= days
            pace = each.total / max(len(expected[each]), len(each.covered))
            amounts = dict.fromkeys(sorted(silent), pace)
            if not (rules_out(series, each, amounts) or _is_left_out_sum(series, each, silent)):
                missing[each] = amounts
    if missing:
        yield Gap(missing, days)


def _is_left_out_sum(
    series: Mapping[SeriesKey, LogSeries], own: LogSeries, silent: set[date]
) -> bool:
    """Tell whether the same file has a tank's other sum for each silent month, so this one is 0."""
    other = series.get((own.subject, {"in": "out", "out": "in"}.get(own.direction, "none")))
    if not (other and own.summed_months):
        return False
    files = {entry.file for entry in own.entries}
    reported = {entry.day.month for entry in other.entries if entry.file in files}
    months = {day.month for day in silent}
    return len(months) <= _MOST_LEFT_OUT_SUMS and months <= reported & other.summed_months


def _stopped_exports(expected: dict[LogSeries, set[date]]) -> Iterator[Gap]:
    """Yield a gap where one export stops while a parallel one, such as another lane's, goes on."""
    for each, days in expected.items():
        exports: dict[str, list[DayAmount]] = defaultdict(list)
        for entry in each.entries:
            exports[re.sub(r"\d{2,}", "", entry.file)].append(entry)
        for name, own in exports.items() if len(exports) > 1 else ():
            others = [entries for other, entries in exports.items() if other != name]
            parallel = [entries for entries in others if _runs_beside(own, entries)]
            if not parallel:
                continue
            # An export that ran at another time may be this one under another name.
            spans = [(o[0].day, o[-1].day) for o in others if not any(o is p for p in parallel)]
            due = {day for day in days if not any(first <= day <= last for first, last in spans)}
            logged = {entry.day for entry in own}
            silent = frozenset(day for run in find_gaps(due, logged, logged) for day in run)
            if silent and not _is_stand_in(each, own, due - silent, silent):
                pace = sum(entry.amount for entry in own) / max(len(due - silent), len(logged))
                yield Gap({each: dict.fromkeys(sorted(silent), pace)}, silent, own[-1].file)


def _is_stand_in(series: LogSeries, own: list[DayAmount], used: set[date], silent: Days) -> bool:
    """Tell whether a short export holds what the others lacked for a while, as manual tickets do.

    Its name says so, or the others log clearly more in the weeks around it than beside it.
    """
    if len(used) > _LONGEST_STAND_IN_DAYS:
        return False
    if all(has_word(entry.file, "manual_entries") for entry in own):
        return True
    files = {entry.file for entry in own}
    others: dict[date, float] = defaultdict(float)
    for entry in series.entries:
        others[entry.day] += 0 if entry.file in files else entry.amount
    near = {day for day in silent if any(abs((day - u).days) <= _MONTH_DAYS for u in used)}
    beside, around = ([others[day] for day in days & others.keys()] for days in (used, near))
    if min(len(beside), len(around)) < _FEWEST_SHARED_DAYS:
        return False
    error = math.sqrt(sum(variance(amounts) / len(amounts) for amounts in (beside, around)))
    own_pace = sum(entry.amount for entry in own) / len(beside)
    return fmean(around) - fmean(beside) > max(_REPLACED_SHARE * own_pace, _CLEAR_ERRORS * error)


def _runs_beside(own: list[DayAmount], other: list[DayAmount]) -> bool:
    shared = {entry.day for entry in own} & {entry.day for entry in other}
    first, last = max(own[0].day, other[0].day), min(own[-1].day, other[-1].day)
    own_m3, other_m3 = (sum(e.amount for e in o if first <= e.day <= last) for o in (own, other))
    is_lasting = len(shared) >= _FEWEST_SHARED_DAYS and (last - first).days >= SHORTEST_GAP_DAYS
    return is_lasting and own_m3 >= _SMALLEST_EXPORT_SHARE * (own_m3 + other_m3)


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
