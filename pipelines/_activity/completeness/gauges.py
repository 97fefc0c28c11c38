"""What the tanks' levels change about the other checks: gaps in the books, and unread files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from pipelines._activity.books.year_books import Books
from pipelines._activity.completeness.silences.gaps import Gap
from pipelines._activity.levels.gauge_checks import Gauge
from pipelines._activity.levels.tank_levels import days_from_levels
from pipelines._core.findings import Finding
from pipelines._core.periods import Period
from pipelines._settings.model.site import Site

_MOSTLY = 0.9


def gauges_of(site: Site, books: Books) -> Iterator[Gauge]:
    for tank in site.tanks:
        own = books.series.get((f"tank/{tank.id}", "level"))
        if own and tank.id in books.levels:
            yield Gauge(tank, books.levels[tank.id], own)


def with_unread_levels(findings: list[Finding], site: Site, period: Period) -> list[Finding]:
    """Let an unread level file block, if any tank's flows come from levels."""
    if not any(days_from_levels(tank, period) for tank in site.tanks):
        return findings
    return [
        replace(each, severity="blocking")
        if each.code == "unreadable-file" and (each.file or "").startswith("levels/")
        else each
        for each in findings
    ]


def as_gauged(gap: Gap, gauges: Mapping[str, Gauge]) -> tuple[Gap, bool]:
    """Give a gap the flows that the levels show, and drop the series that did not move in it.

    Also tell whether one gauge saw all of it: its reconciliation then says more than the gap.
    """
    missing, seen = {}, set()
    for series, amounts in gap.missing.items():
        gauge = gauges.get(series.subject) if series.source == "throughput" else None
        days = [d for d in gauge.levels.days if d.day in amounts] if gauge else []
        is_read = sum(not day.missing_h for day in days) >= _MOSTLY * len(amounts)
        if not gauge or gauge.is_stuck or not is_read:
            missing[series] = amounts
            continue
        gauged = {day.day: day.gauged_m3(series.direction) for day in days}
        if sum(gauged.values()) > gauge.levels.drift_m3:
            missing[series] = gauged
            seen.add(series.subject)
    subjects = {series.subject for series in missing}
    return Gap(missing, gap.days, gap.file), len(seen) == 1 and subjects == seen
