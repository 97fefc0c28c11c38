"""Word the finding for a gap in a log."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from pipelines._activity.completeness.series import LogSeries
from pipelines._activity.completeness.silences.gaps import Gap
from pipelines._activity.completeness.wording import common_subject, series_names
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._weather.common.day_ranges import day_ranges, day_runs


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
