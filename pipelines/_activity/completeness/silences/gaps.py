"""Find the gaps in the logs, and report each accident once.

A log is judged as a whole first, then in ever smaller groups of its series. The days of a gap are
no longer expected of the smaller groups, so a missing export is not reported again for each tank.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce
from itertools import groupby

from pipelines._activity.completeness.series import LogSeries, flows_of
from pipelines._activity.completeness.silences.exports import stopped_exports
from pipelines._activity.completeness.silences.rhythm import (
    SHORTEST_GAP_DAYS,
    find_gaps,
    usual_pause_days,
)
from pipelines._activity.completeness.silences.turns import is_rest, low_months
from pipelines._activity.completeness.stock_balance import Balance, rules_out
from pipelines._activity.completeness.wording import common_subject, equipment, series_names
from pipelines._activity.model.completeness import Key
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Days, day_ranges, day_runs

_GROUPINGS: tuple[Callable[[LogSeries], object], ...] = (
    lambda series: "",
    lambda series: series.direction,
    lambda series: series.products,
    lambda series: series.logged_as,
    lambda series: (series.logged_as, series.direction),
)
# Gaps that share this much of their days have one cause.
_SAME_GAP_SHARE = 0.6
_TURNS_OVERLAP_SHARE = 0.25
# A tank that is filled again and again has the same range of stock before and after a real rest.
_NARROWER_SHARE = 0.75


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

    @property
    def days_by_subject(self) -> dict[str, Days]:
        days: dict[str, Days] = defaultdict(Days)
        for series, amounts in self.missing.items():
            days[series.subject] = days[series.subject].union(amounts)
        return dict(days)


def log_gaps(
    series: Mapping[Key, LogSeries],
    year_before: Mapping[Key, LogSeries],
    source: str,
    *,
    has_ended: bool,
) -> list[Gap]:
    """Return the gaps of one log. In a running year, the time since its last row is none."""
    members = [each for each in series.values() if each.source == source and each.active]
    if not members:
        return []
    last_logged = max(max(each.active) for each in members)
    excused = _days_without_vapour(series) if source == "vru" else frozenset()
    expected = {
        each: {
            day
            for day in each.expected.difference(excused, each.stated)
            if has_ended or day <= last_logged
        }
        for each in members
    }
    gaps: list[Gap] = []
    for grouping in _GROUPINGS[: 1 if _take_turns(members) else None]:
        groups: dict[object, list[LogSeries]] = defaultdict(list)
        for each in members:
            groups[grouping(each)].append(each)
        for group in groups.values():
            gaps += _group_gaps(group, expected, series)
    for each, days in expected.items():
        for file, amounts in stopped_exports(each, days, year_before.get(each.key)):
            gaps.append(Gap({each: amounts}, frozenset(amounts), file))
    return _merged(gaps, members)


def _take_turns(members: list[LogSeries]) -> bool:
    """Tell whether these are VRUs that stand in for each other, and so are judged only together."""
    if members[0].source != "vru" or len(members) < 2:
        return False
    days = [{day for day, hours in each.amounts.items() if hours} for each in members]
    shared = sum(map(len, days)) - len(set().union(*days))
    return shared < _TURNS_OVERLAP_SHARE * min(map(len, days))


def _days_without_vapour(series: Mapping[Key, LogSeries]) -> Days:
    """Return the days on which no tank or rack is at work, and so no VRU needs to run."""
    feeding = [s for s in series.values() if s.source in ("throughput", "levels", "loading")]
    if not feeding:
        return frozenset()
    return frozenset(feeding[0].period.each_day()).difference(*(s.expected for s in feeding))


def _group_gaps(
    group: list[LogSeries],
    expected: dict[LogSeries, set[date]],
    series: Mapping[Key, LogSeries],
) -> Iterator[Gap]:
    """Yield one gap for all of the group's silences, and stop expecting their days."""
    runs = find_gaps(
        set().union(*(expected[each] for each in group)),
        set().union(*(each.active for each in group)),
        set().union(*(each.evidence - each.minor_days for each in group)),
    )
    # Tanks that are each filled once a month may all be filled in its first week.
    usual_days = min(usual_pause_days(each.active) for each in group)
    runs = [r for r in runs if len(r) >= usual_days and not is_rest(group, r, expected, series)]
    if {each.subject for each in group} == group[0].logged_as:
        runs += _lost_sums(group, expected)
    days = frozenset(day for run in runs for day in run)
    missing = {}
    for each in group:
        if silent := expected[each] & days:
            pace = each.total / max(len(expected[each] - days), len(each.active))
            missing[each] = dict.fromkeys(sorted(silent), pace)
    real = [
        each
        for each, amounts in missing.items()
        if rules_out(series, each, amounts) or _is_left_out_sum(series, each, set(amounts))
    ]
    # Where one tank's pause is real, no export of all is missing, and each is judged alone.
    is_common = not real or len({each.logged_as for each in group}) == 1
    for each in group if is_common else real:
        expected[each] -= days
    if is_common and (lost := {each: own for each, own in missing.items() if each not in real}):
        yield Gap(lost, days)


def _lost_sums(tank: list[LogSeries], expected: dict[LogSeries, set[date]]) -> Iterator[list[date]]:
    """Yield the months without a sum in which the product dips, or the stock lacks a receipt.

    A tank that serves in turn has too few sums for a rhythm of its own.
    """
    if len({each.direction for each in tank}) < 2 or not any(s.summed_months for s in tank):
        return
    low, span_m3 = low_months(tank[0], expected), abs(Balance(tank).change_m3)
    receipts = [m3 for each in tank if each.direction == "in" for m3 in each.amounts.values()]
    is_monthly = not any(each.is_by_period for each in tank)
    silent = sorted(expected[tank[0]].difference(*(each.active for each in tank)))
    for month, own in groupby(silent, lambda day: day.month):
        days = list(own)
        filled = (abs(Balance(tank, {days[0]: m3}).change_m3) for m3 in receipts)
        lacks_receipt = is_monthly and any(m3 < _NARROWER_SHARE * span_m3 for m3 in filled)
        if len(days) >= SHORTEST_GAP_DAYS and (month in low or lacks_receipt):
            yield days


def _is_left_out_sum(series: Mapping[Key, LogSeries], own: LogSeries, silent: set[date]) -> bool:
    """Tell whether a report of sums goes on with the tank's other direction, and its stock fits."""
    stock, files = Balance(flows_of(series, own.logged_as)), {entry.file for entry in own.entries}
    months = {day.month for day in silent}
    reported = {
        each: {entry.day.month for entry in each.entries if entry.file in files} & months
        for each in series.values()
        if each.summed_months
    }
    goes_on = own in reported and any(reported.get(s) and s.active & silent for s in stock.flows)
    return goes_on and months <= set().union(*reported.values()) and stock.load <= 1


def _merged(gaps: list[Gap], log: list[LogSeries]) -> list[Gap]:
    merged: list[Gap] = []
    for gap in gaps:
        same = next((other for other in merged if _is_same(other, gap, log)), None)
        if same is None:
            merged.append(gap)
            continue
        for each, amounts in gap.missing.items():
            same.missing[each] = same.missing.get(each, {}) | amounts
        same.days |= gap.days
    return merged


def _is_same(one: Gap, other: Gap, log: list[LogSeries]) -> bool:
    shared = len(one.days & other.days) >= _SAME_GAP_SHARE * len(one.days | other.days)
    return shared and one.file == other.file and _may_idle(one, log) == _may_idle(other, log)


def _may_idle(gap: Gap, log: list[LogSeries]) -> bool:
    """Tell whether ``[[idle]]`` could state it: no other rows of its equipment go on meanwhile."""
    days = gap.days_by_subject
    return all(days.get(each.subject, Days()).isdisjoint(each.active) for each in log)


def is_whole_log(gap: Gap, log: list[LogSeries]) -> bool:
    """Tell whether no series of the log has a record on the gap's days."""
    return not gap.file and all(each.covered.isdisjoint(gap.days) for each in log)


def gap_finding(gap: Gap, log: list[LogSeries], year: int, *, has_ended: bool) -> Finding:
    members, subject = list(gap.missing), common_subject(gap.missing)
    own_days = gap.days_by_subject
    days = day_ranges(Days().union(*own_days.values()))
    if len(set(own_days.values())) > 1:
        named = [
            Text("completeness.own_days", who=equipment([who]), days=day_ranges(own))
            for who, own in own_days.items()
        ]
        days = reduce(lambda first, last: Text("completeness.and", first=first, last=last), named)
    may_idle = not gap.file and _may_idle(gap, log)
    text = Text(
        "completeness.export_gap" if gap.file else "completeness.gap",
        source=gap.source,
        file=gap.file,
        equipment=series_names(members),
        days=days,
        count=len(Days().union(*own_days.values())),
    )
    if may_idle:
        text += Text("completeness.or_idle", subject=members[0].subject)
    # In a running year, the time since the last row is only late so far.
    last_logged = max(max(each.covered) for each in log if each.entries)
    is_late = not has_ended and all(last_logged in days for days in gap.missing.values())
    severity: Severity = "warning" if is_late else "blocking"
    finding = Finding("log-gap", severity, text, year, gap.file, subject=subject)
    finding = replace(finding, gap_days=frozenset(gap.days), gap_subjects=tuple(own_days))
    finding = replace(finding, idle_days=tuple(own_days.items()) if may_idle else ())
    return finding if is_late else replace(finding, row=_iso_ranges(gap.days))


def _iso_ranges(days: Collection[date]) -> str:
    """Write the days as ``2023-03-01/2023-03-31, ...``, by which a waiver names one gap."""
    return ", ".join(f"{first}/{last}" for first, last in day_runs(days))
