"""Sums each stack's readings and finds the gaps between them."""

import math
from collections import defaultdict

from pipelines._activity.log_rows import leaves_unknown, log_rows, no_rows, summed
from pipelines._activity.model.process_plant import StackPeriod, StackRun, StackYear
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.site import Site
from voc_formulas import Traced


def stack_activity(
    db: Database, site: Site, window: ReportingWindow, year: int
) -> tuple[dict[str, StackYear], list[Finding]]:
    if not site.stacks:
        return {}, []
    stacks, findings, whole = {}, list(_out_of_service_findings(db, year)), window.period(year)
    logged = db.rows("activity/process_plant/select_stack_hours", year=year)
    for stack in site.stacks:
        periods = [p for p in whole.cut(stack.cut_days()) if stack.in_service(p.first_day)]
        rows, absence = [row for row in logged if row["stack"] == stack.id], None
        if not rows and not all(stack.on(p.first_day, "").settings.is_stated for p in periods):
            text = Text("sme.no_stack_readings", stack=stack.id)
            absence = no_rows("no-records", text, year, window, f"stack/{stack.id}")
            findings.append(absence)
        gaps = [(r["file"], r["sheet"], r["line_before_gap"]) for r in rows if r["line_before_gap"]]
        if periods:
            stacks[stack.id] = StackYear(
                [_period(stack.id, period, rows) for period in periods],
                is_logged=bool(rows),
                is_missing=leaves_unknown(site, absence, year),
                before_gap=next(iter(gaps), None),
                overdue_readings=sum(row["overdue_readings"] for row in rows),
            )
    return stacks, findings


def _out_of_service_findings(db: Database, year: int) -> list[Finding]:
    return [
        Finding(
            "stack-out-of-service",
            "blocking",
            Text("sme.stack_out_of_service", stack=row["stack"], count=row["readings"]),
            year,
            subject=f"stack/{row['stack']}",
        )
        for row in db.rows("activity/process_plant/select_idle_stack_readings", year=year)
    ]


def _period(stack: str, period: Period, rows: list[Row]) -> StackPeriod:
    detail = f"stack/{stack} {period}"
    running: dict[tuple[bool, bool], list[Row]] = defaultdict(list)
    rows = [row for row in rows if row["first_day"] == period.first_day]
    for row in rows:
        if row["is_running"]:
            running[row["is_spot"], row["methane_mg_m3"] is None].append(row)
    stopped = [row for row in rows if not row["is_running"]]
    return StackPeriod(
        period,
        tuple(_run(own, detail) for _, own in sorted(running.items())),
        summed(stopped, "hours", "stopped_hours", detail) if stopped else None,
    )


def _run(rows: list[Row], detail: str) -> StackRun:
    source = log_rows(rows)
    hours, gas_m3 = (math.fsum(row[key] for row in rows) for key in ("hours", "gas_m3"))

    def mean(key: str) -> Traced:
        value = math.fsum(row[key] * row["gas_m3"] for row in rows) / gas_m3
        return Traced.given(value, f"mean_{key}", detail=detail, source=source)

    return StackRun(
        rows[0]["is_spot"],
        Traced.given(hours, "logged_hours", symbol="t_M", detail=detail, source=source),
        Traced.given(gas_m3, "stack_gas_m3", symbol="V", detail=detail, source=source),
        mean("voc_mg_m3"),
        None if rows[0]["methane_mg_m3"] is None else mean("methane_mg_m3"),
    )
