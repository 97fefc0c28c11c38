"""Find the gaps in the logs, and report each accident once.

A log is judged as a whole first, then in ever smaller groups of its series. The days of a gap are
no longer expected of the smaller groups, so a missing export is not reported again for each tank.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from pipelines._activity.completeness.series import LogSeries
from pipelines._activity.completeness.silences.exports import stopped_exports
from pipelines._activity.completeness.silences.rhythm import (
    find_gaps,
    usual_pause_days,
)
from pipelines._activity.completeness.stock_balance import rules_out
from pipelines._activity.completeness.wording import common_subject, series_names
from pipelines._activity.model.completeness import Key
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Days, day_ranges, day_runs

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


def log_gaps(
    series: Mapping[Key, LogSeries],
    year_before: Mapping[Key, LogSeries],
    source: str,
    *,
    has_ended: bool,
) -> list[Gap]:
    """Return the gaps of one log. In a running year, the time since its last row is none."""
    members = [each for each in series.values() if each.source == source and each.entries]
    if not members:
        return []
    last_logged = max(max(each.covered) for each in members)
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
        groups: dict[str, list[LogSeries]] = defaultdict(list)
        for each in members:
            groups[grouping(each)].append(each)
        for group in groups.values():
            gaps += _group_gaps(group, expected, series)
    for each, days in expected.items():
        for file, amounts in stopped_exports(each, days, year_before.get(each.key)):
            gaps.append(Gap({each: amounts}, frozenset(amounts), file))
    return _merged(gaps)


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


def _is_left_out_sum(series: Mapping[Key, LogSeries], own: LogSeries, silent: set[date]) -> bool:
    """Tell whether the same file has a tank's other sum for each silent month, so this one is 0."""
    other = series.get((own.subject, {"in": "out", "out": "in"}.get(own.direction, "none")))
    if not (other and own.summed_months):
        return False
    files = {entry.file for entry in own.entries}
    reported = {entry.day.month for entry in other.entries if entry.file in files}
    months = {day.month for day in silent}
    return len(months) <= _MOST_LEFT_OUT_SUMS and months <= reported & other.summed_months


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


def is_whole_log(gap: Gap, log: list[LogSeries]) -> bool:
    """Tell whether no series of the log has a record on the gap's days."""
    return not gap.file and all(each.covered.isdisjoint(gap.days) for each in log)


def gap_finding(gap: Gap, log: list[LogSeries], year: int, *, has_ended: bool) -> Finding:
    members, subject = list(gap.missing), common_subject(gap.missing)
    named = subject if "/" in subject else "site" if is_whole_log(gap, log) else members[0].subject
    text = Text(
        "completeness.export_gap" if gap.file else "completeness.gap",
        source=gap.source,
        file=gap.file,
        equipment=series_names(members),
        days=day_ranges(gap.days),
        count=len(gap.days),
        subject=named,
    )
    # In a running year, the time since the last row is only late so far.
    last_logged = max(max(each.covered) for each in log if each.entries)
    is_late = not has_ended and all(last_logged in days for days in gap.missing.values())
    severity: Severity = "warning" if is_late else "blocking"
    finding = Finding("log-gap", severity, text, year, gap.file, subject=subject)
    silent = tuple(dict.fromkeys(each.subject for each in members))
    finding = replace(finding, gap_days=frozenset(gap.days), gap_subjects=silent)
    return finding if is_late else replace(finding, row=_iso_ranges(gap.days))


def _iso_ranges(days: Collection[date]) -> str:
    """Write the days as ``2023-03-01/2023-03-31, ...``, by which a waiver names one gap."""
    return ", ".join(f"{first}/{last}" for first, last in day_runs(days))
