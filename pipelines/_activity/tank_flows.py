"""Sums each tank's inflow and outflow, and checks their plausibility."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

from pipelines._activity.equipment_periods import tank_periods
from pipelines._activity.levels.tank_levels import days_from_levels, doubt_finding
from pipelines._activity.log_rows import leaves_unknown, needs_rows, no_rows, summed, unknown
from pipelines._activity.model.depot import TankPeriod
from pipelines._activity.model.levels import TankLevels
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._ingest.records.findings import at_row
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas import Traced

_FLOWS = ("inflow_m3", "outflow_m3")


def tank_activity(
    db: Database, site: Site, window: ReportingWindow, year: int, levels: Mapping[str, TankLevels]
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
    from_levels = {tank.id: days_from_levels(tank, whole) for tank in site.tanks}
    # The books need no row while the levels give the flows, or prove that nothing moved.
    excused = from_levels | {id_: from_levels[id_] | own.still_days for id_, own in levels.items()}
    has_books = any(period.first_day not in from_levels[tank] for tank, period, _ in flows)
    working = [
        tank.id
        for tank in site.tanks
        if not has_books and needs_rows(site, f"tank/{tank.id}", tank, whole, excused[tank.id])
    ]
    absences = _absences(site, window, year, working)
    ungauged = dict(_ungauged(site, window, year, levels, from_levels))

    def flow(tank: str, period: Period, direction: str) -> Traced:
        name, detail = f"{direction}flow_m3", f"tank/{tank} {period}"
        absence = ungauged if period.first_day in from_levels[tank] else absences
        if leaves_unknown(site, absence.get(tank), year):
            return unknown(name, detail)
        return summed(flows.get((tank, period, direction), []), "volume_m3", name, detail)

    tanks = {
        tank: [TankPeriod(p, flow(tank, p, "in"), flow(tank, p, "out")) for p in own]
        for tank, own in periods.items()
    }
    if absences:
        return tanks, [*dict.fromkeys(absences.values()), *ungauged.values()]
    return tanks, [*_implausible_movements(db, site, year), *ungauged.values()]


def _ungauged(
    site: Site,
    window: ReportingWindow,
    year: int,
    levels: Mapping[str, TankLevels],
    from_levels: Mapping[str, frozenset[date]],
) -> Iterator[tuple[str, Finding]]:
    """Yield the tanks whose flows are to come from levels, of which no reading counts."""
    whole = window.period(year)
    for tank in site.tanks:
        subject, own = f"tank/{tank.id}", levels.get(tank.id)
        if not from_levels[tank.id] or (own and own.read_days):
            continue
        if needs_rows(site, subject, tank, whole, set(whole.each_day()) - from_levels[tank.id]):
            text = Text("levels.no_readings", tank=tank.id)
            absence = no_rows("no-throughput", text, year, window, subject)
            finding = doubt_finding(tank, own.days if own else (), "blocking") or absence
            yield tank.id, replace(finding, needed_by=subject, unknowns=_FLOWS)


def _absences(
    site: Site, window: ReportingWindow, year: int, tanks: list[str]
) -> dict[str, Finding]:
    """Map each tank to a no-throughput finding, shared unless a waiver names a tank."""
    absence = no_rows("no-throughput", Text("activity.no_throughput"), year, window)
    absence = replace(absence, unknowns=_FLOWS)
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
