"""A log that has stopped arriving, judged by its own rhythm."""

from collections.abc import Iterator, Sequence
from datetime import date

from pipelines._core.database import Database
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.site import Site

# A weekly export of daily rows is not late.
_TOLERATED_DAYS = 7
_TOLERATED_PAUSES = 2
_DAYS_FOR_A_RHYTHM = 3


def stopped_logs(db: Database, site: Site, window: ReportingWindow, year: int) -> Iterator[Finding]:
    """Only in the running year: a year that has ended has its missing months."""
    last_day = window.last_day
    if year != last_day.year or window.has_ended(year):
        return
    for row in db.rows("activity/completeness/select_log_silences", last_day=last_day):
        source, silent_days = row["source"], (last_day - row["last_logged"]).days
        if row["days"] < _DAYS_FOR_A_RHYTHM or _is_retired(site, source, last_day):
            continue
        if silent_days > max(_TOLERATED_DAYS, _TOLERATED_PAUSES * row["longest_pause_days"]):
            text = Text(
                "operation.log_stopped", source=source, last=row["last_logged"], days=silent_days
            )
            yield Finding("log-stopped", "warning", text, year, subject=source)


def _is_retired(site: Site, source: str, day: date) -> bool:
    equipment: dict[str, Sequence[Equipment]] = {
        "throughput": site.tanks,
        "vru": site.vrus,
        "loading": site.racks,
        "gas_holder": [site.gas_holder] if site.gas_holder else [],
    }
    units = equipment[source]
    return bool(units) and not any(unit.in_service(day) for unit in units)
