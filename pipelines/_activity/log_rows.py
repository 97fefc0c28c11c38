"""Turn log rows into traced numbers that cite their lines, and report a log without rows."""

import math
from collections.abc import Collection, Iterable
from datetime import date

from pipelines._activity.model.depot import Place
from pipelines._core.database import Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.log_citations import cite_lines
from pipelines._core.periods import Period, ReportingWindow, day_ranges
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.site import Site
from voc_formulas import FileRows, LogRows, Traced

OR_A_TOTAL = Text("totals.or_a_total")


def log_rows(rows: Iterable[Row]) -> LogRows:
    """Cite rows that each have ``file``, ``sha256``, ``sheet`` and a list of ``lines``."""
    return cite_lines((row["file"], row["sha256"], row["sheet"], row["lines"]) for row in rows)


def summed(rows: list[Row], column: str, name: str, detail: str) -> Traced:
    """Sum a column into a traced number that cites the rows."""
    value = math.fsum(row[column] for row in rows)
    return Traced.given(value, name, detail=detail, source=log_rows(rows))


def place_of(row: Row, prefix: str = "") -> Place:
    fields = (row[prefix + name] for name in ("file", "sha256", "sheet", "line"))
    file, sha256, sheet, line = fields
    return Place(file, sha256, sheet, line, row.get(f"{prefix}row_text"))


def read_at(place: Place, value: float, name: str, detail: str = "") -> Traced:
    """Return a traced number that cites one log line."""
    rows = FileRows.of(place.file, place.sha256, [place.line], place.sheet)
    return Traced.given(value, name, detail=detail, source=LogRows((rows,)))


def no_rows(
    code: str, text: Text, year: int, window: ReportingWindow, subject: str | None = None
) -> Finding:
    """Return the finding for an empty log: blocking once the year has ended, else a warning.

    In January a log may simply not have begun.
    """
    severity: Severity = "blocking" if window.has_ended(year) else "warning"
    return Finding(code, severity, text, year, subject=subject, needed_by=subject)


def partly_stated(text: Text, stated: Collection[date]) -> Text:
    """Say where totals give a part of the year, and else that they could give all of it."""
    return text + (Text("totals.only_for", days=day_ranges(stated)) if stated else OR_A_TOTAL)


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
