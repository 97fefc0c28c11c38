"""Reports a log that has no row in a whole year."""

from collections.abc import Iterable
from datetime import date

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.site import Site
from voc_formulas import LogRows, Traced


def no_rows(
    code: str, text: Text, year: int, window: ReportingWindow, subject: str | None = None
) -> Finding:
    """Return the finding for an empty log: blocking once the year has ended, else a warning.

    In January a log may simply not have begun.
    """
    severity: Severity = "blocking" if window.has_ended(year) else "warning"
    return Finding(code, severity, text, year, subject=subject, needed_by=subject)


def needs_rows(
    site: Site, subject: str, unit: Equipment, period: Period, excused: Iterable[date] = ()
) -> bool:
    """Return whether the unit serves on some day that is neither stated as idle nor excused."""
    idle = site.idle_days(subject, period).union(excused)
    return any(unit.in_service(day) and day not in idle for day in period.each_day())


def leaves_unknown(site: Site, absence: Finding | None, year: int) -> bool:
    """Return whether a missing log makes its figures unknown instead of zero.

    Only a waiver turns a missing log into the statement that nothing happened.
    """
    return absence is not None and absence.blocks and not site.waiver_for(absence, year)


def unknown(name: str, detail: str) -> Traced:
    return Traced.given(None, name, detail=detail, source=LogRows())
