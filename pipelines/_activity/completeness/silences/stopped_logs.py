"""Warn when a log of the running year is overdue."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.site import Site

# A weekly export of daily rows is not late.
_TOLERATED_DAYS = 7
_TOLERATED_PAUSES = 2
_DAYS_FOR_A_RHYTHM = 3
# Files that hold more are cut by the calendar year, and grow in between.
_LONGEST_EXPORT_DAYS = 92
_MONTH_DAYS, _WEEKEND_DAYS = 31, 2


def stopped_logs(db: Database, site: Site, last_day: date) -> Iterator[Finding]:
    """Warn of each log that is silent for longer than its usual delay."""
    for row in db.rows("activity/completeness/select_log_silences", last_day=last_day):
        source, silent_days = row["source"], (last_day - row["last_logged"]).days
        if row["days"] < _DAYS_FOR_A_RHYTHM or _stands_still(site, source, last_day):
            continue
        if silent_days > _usual_delay_days(row):
            text = Text(
                "operation.log_stopped", source=source, last=row["last_logged"], days=silent_days
            )
            yield Finding("log-stopped", "warning", text, last_day.year, subject=source)


def _usual_delay_days(log: Row) -> float:
    """Return twice the longest pause, or a week more than one export holds."""
    export_days = log["days_per_file"] or 0
    if not 0 < export_days <= _LONGEST_EXPORT_DAYS:
        last = log["last_logged"]
        ends_a_month = (last + timedelta(days=1 + _WEEKEND_DAYS)).month != last.month
        export_days = _MONTH_DAYS if ends_a_month else 0
    return float(max(_TOLERATED_DAYS + export_days, _TOLERATED_PAUSES * log["longest_pause_days"]))


def _stands_still(site: Site, source: str, day: date) -> bool:
    equipment: dict[str, Sequence[tuple[str, Equipment]]] = {
        "throughput": [(f"tank/{tank.id}", tank) for tank in site.tanks],
        "vru": [(f"vru/{vru.id}", vru) for vru in site.vrus],
        "loading": [(f"rack/{rack.id}", rack) for rack in site.racks],
        "gas_holder": [("gas-holder", site.gas_holder)] if site.gas_holder else [],
    }
    units = equipment[source]
    return bool(units) and not any(
        unit.in_service(day) and not site.is_idle(subject, day) for subject, unit in units
    )
