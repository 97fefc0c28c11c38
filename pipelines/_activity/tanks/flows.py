"""Sums each tank's inflow and outflow, and checks their plausibility."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pipelines._activity.common.cite_rows import summed
from pipelines._activity.common.empty_logs import leaves_unknown, needs_rows, no_rows, unknown
from pipelines._activity.common.equipment_periods import tank_periods
from pipelines._activity.model.depot import TankPeriod
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._ingest.records.findings import at_row
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas import Traced


def tank_activity(
    db: Database, site: Site, window: ReportingWindow, year: int
) -> tuple[dict[str, list[TankPeriod]], list[Finding]]:
    whole = window.period(year)
    flows: dict[tuple[str, Period, str], list[Row]] = defaultdict(list)
    for row in db.rows("activity/tanks/select_tank_flows", year=year):
        flows[row["tank"], Period(row["first_day"], row["last_day"]), row["direction"]].append(row)
    periods = {
        tank.id: [p for p in tank_periods(site, tank, whole) if tank.in_service(p.first_day)]
        for tank in site.tanks
        if tank.in_service(whole.first_day, whole.last_day)
    }
    working = [t.id for t in site.tanks if not flows and needs_rows(site, f"tank/{t.id}", t, whole)]
    absences = _absences(site, window, year, working)

    def flow(tank: str, period: Period, direction: str) -> Traced:
        name, detail = f"{direction}flow_m3", f"tank/{tank} {period}"
        if leaves_unknown(site, absences.get(tank), year):
            return unknown(name, detail)
        return summed(flows.get((tank, period, direction), []), "volume_m3", name, detail)

    tanks = {
        tank: [TankPeriod(p, flow(tank, p, "in"), flow(tank, p, "out")) for p in own]
        for tank, own in periods.items()
    }
    if absences:
        return tanks, list(dict.fromkeys(absences.values()))
    return tanks, [*_implausible_movements(db, site, year), *_implausible_years(db, site, whole)]


def _absences(
    site: Site, window: ReportingWindow, year: int, tanks: list[str]
) -> dict[str, Finding]:
    """Map each tank to a no-throughput finding, shared unless a waiver names a tank."""
    absence = no_rows("no-throughput", Text("activity.no_throughput"), year, window)
    absence = replace(absence, unknowns=("inflow_m3", "outflow_m3"))
    own = {tank: replace(absence, subject=f"tank/{tank}") for tank in tanks}
    waivers = (site.waiver_for(finding, year) for finding in own.values())
    by_tank = any(waiver and waiver.subject for waiver in waivers)
    return own if by_tank else dict.fromkeys(tanks, absence)


def _implausible_movements(db: Database, site: Site, year: int) -> Iterator[Finding]:
    for row in db.rows("activity/tanks/select_implausible_movements", year=year):
        subject, kind = f"tank/{row['tank']}", row["kind"]
        values = {key: row[key] for key in ("tank", "volume_m3", "usable_volume_m3", "product")}
        text = Text(f"activity.{kind}", count=row["row_count"], held=row["held"], **values)
        if kind == "larger_than_tank":
            yield at_row(row, "movement-exceeds-tank", "warning", text, subject)
        elif kind == "other_product":
            day = row["time"].date()
            logged, held = (fuel_of(site, row[key], day) for key in ("product", "held"))
            if row["product"] == "gasoline" and held == "gasoline":
                continue
            # Gasoline into a tank that is declared as diesel would be counted nowhere.
            uncounted = held == "heavy" and logged not in (None, "heavy")
            severity: Severity = "blocking" if uncounted else "warning"
            yield at_row(row, "product-mismatch", severity, text, subject)
        else:
            yield at_row(row, "movement-on-empty-tank", "blocking", text, subject)


def _implausible_years(db: Database, site: Site, period: Period) -> Iterator[Finding]:
    tanks, year = {tank.id: tank for tank in site.tanks}, period.year
    for row in db.rows("activity/tanks/select_implausible_tank_years", year=year):
        subject, tank = f"tank/{row['tank']}", tanks[row["tank"]]
        if row["net_m3"] is not None:
            text = Text("activity.net_flow", **row)
            yield Finding("net-flow-exceeds-tank", "warning", text, year, subject=subject)
        elif needs_rows(site, subject, tank, period):
            text = Text("activity.idle_tank", tank=tank.id)
            product = tank.on(period.last_day, "").settings.product
            # Many depots do not export their diesel, which adds next to nothing.
            is_heavy = fuel_of(site, product, period.last_day) == "heavy"
            severity: Severity = "note" if is_heavy else "warning"
            yield Finding("tank-without-movements", severity, text, year, subject=subject)
