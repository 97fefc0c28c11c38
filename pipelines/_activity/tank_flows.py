"""Sums each tank's inflow and outflow, and checks their plausibility."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from pipelines._activity.books.accounts import TankAccount
from pipelines._activity.books.year_books import Books
from pipelines._activity.completeness.wording import amount_name
from pipelines._activity.levels.gauge_checks import DIRECTIONS
from pipelines._activity.levels.tank_levels import doubt_finding
from pipelines._activity.log_rows import (
    OR_A_TOTAL,
    leaves_unknown,
    needs_rows,
    no_rows,
    unknown,
)
from pipelines._activity.model.depot import MonthlyFlow, TankPeriod
from pipelines._core.database import Database
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Days, Period, ReportingWindow, day_ranges
from pipelines._ingest.records.findings import at_row
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas import Traced

_FLOWS = ("inflow_m3", "outflow_m3")


@dataclass
class TankFlows:
    """One year's flows by tank and period, with the findings about them."""

    periods: dict[str, list[TankPeriod]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    unknown: list[tuple[Traced, Finding]] = field(default_factory=list)


def tank_activity(
    db: Database, site: Site, window: ReportingWindow, year: int, books: Books
) -> TankFlows:
    whole, flows = window.period(year), TankFlows()
    from_levels = {tank.id: books.tank(tank.id, "in").from_levels for tank in site.tanks}
    # The books need no row while the levels give the flows, or prove that nothing moved.
    excused = from_levels | {n: from_levels[n] | own.still_days for n, own in books.levels.items()}
    has_totals = any(books.tank(tank.id, name).stated for tank in site.tanks for name in DIRECTIONS)
    working = [
        tank.id
        for tank in site.tanks
        if not (books.has_movements or has_totals)
        and needs_rows(site, f"tank/{tank.id}", tank, whole, excused[tank.id])
    ]
    absences = _absences(site, window, year, working)
    ungauged = dict(_ungauged(site, window, year, books))
    flows.findings += dict.fromkeys(absences.values()) or _implausible_movements(db, site, year)
    flows.findings += ungauged.values()

    def figures(account: TankAccount) -> Iterator[Traced]:
        tank, name = account.tank.id, f"{account.name}flow_m3"
        unstated = _unstated_days(books, account, window) - excused[tank] if has_totals else Days()
        asked = _ask_for(account, unstated, books, window) if unstated else None
        for period in account.periods:
            is_gauged = period.first_day in account.from_levels
            absence = (ungauged if is_gauged else absences).get(tank)
            if asked and not unstated.isdisjoint(period.each_day()):
                figure = unknown(name, f"{account.subject} {period}")
                if not leaves_unknown(site, asked, year):
                    figure = _flow_m3(account, period)
                flows.unknown.append((figure, asked))
                yield figure
            elif leaves_unknown(site, absence, year) and period.first_day not in account.stated:
                yield unknown(name, f"{account.subject} {period}")
            else:
                yield _flow_m3(account, period)

    for tank in site.tanks:
        inflow, outflow = (books.tank(tank.id, name) for name in DIRECTIONS)
        periods = map(TankPeriod, inflow.periods, figures(inflow), figures(outflow))
        if served := [each for each in periods if tank.in_service(each.period.first_day)]:
            flows.periods[tank.id] = served
    return flows


def _flow_m3(account: TankAccount, period: Period) -> Traced:
    """Return what went into or out of the tank: as booked, less what was blended in at the rack."""
    name, day = f"{account.name}flow_m3", period.first_day
    booked = account.figure(period, "volume_m3", name)
    is_gauged = day in account.from_levels and day not in account.stated
    if account.unblended(day) == 1 or is_gauged:
        return booked
    share = account.tank.on(day, f"tanks.{account.tank.id}").traced("blended_share")
    booked = account.figure(period, "volume_m3", "booked_m3").labelled(symbol="V_b")
    return (booked * (1 - share.labelled(symbol="b"))).named(name, detail=booked.detail)


def _unstated_days(books: Books, account: TankAccount, window: ReportingWindow) -> Days:
    """Return the days of a flow that neither a log nor a total tells of.

    Where the books cover the site, a tank without rows has not moved, unless a total says so.
    """
    stated = [books.tank(account.tank.id, name).stated for name in DIRECTIONS]
    if account.logged or (books.has_movements and not any(any(s.values()) for s in stated)):
        return Days()
    days = account.in_service.difference(account.idle, account.stated)
    if window.has_ended(account.periods[0].year) or not account.stated:
        return days
    return frozenset(day for day in days if day < max(account.stated))


def _ask_for(account: TankAccount, days: Days, books: Books, window: ReportingWindow) -> Finding:
    if series := books.series.get(account.key):
        series.is_unknown = True
    what, year = amount_name(account.subject, f"{account.name}_m3"), min(days).year
    text = Text("totals.unstated", what=what, days=day_ranges(days))
    finding = no_rows("no-throughput", text, year, window, account.subject)
    return replace(finding, row=f"{account.name}_m3", unknowns=_FLOWS, gap_days=days)


def monthly_flows(site: Site, books: Books) -> Iterator[MonthlyFlow]:
    """Yield the months with a movement. A year's total says nothing of its months."""
    for tank in site.tanks:
        months: dict[int, dict[str, float]] = defaultdict(dict)
        accounts = [books.tank(tank.id, name) for name in DIRECTIONS]
        for account in (each for each in accounts if not each.is_stated_by_year):
            for month, own in groupby(sorted(account.amounts.items()), lambda pair: pair[0].month):
                amounts = list(own)
                if any(m3 or day not in account.from_levels for day, m3 in amounts):
                    moved_m3 = (m3 * account.unblended(day) for day, m3 in amounts)
                    months[month][account.name] = math.fsum(moved_m3)
        series = [books.series.get(each.key) for each in accounts]
        blank = [math.nan if s and (s.is_unknown or s.is_stated_by_year) else 0 for s in series]
        for month, own_m3 in months.items():
            yield MonthlyFlow(month, tank.id, *map(own_m3.get, DIRECTIONS, blank))


def _ungauged(
    site: Site, window: ReportingWindow, year: int, books: Books
) -> Iterator[tuple[str, Finding]]:
    """Yield the tanks whose flows are to come from levels, of which no reading counts."""
    whole = window.period(year)
    for tank in site.tanks:
        subject, own = f"tank/{tank.id}", books.levels.get(tank.id)
        inflow, outflow = (books.tank(tank.id, name) for name in DIRECTIONS)
        if not inflow.from_levels or (own and own.read_days) or (inflow.stated and outflow.stated):
            continue
        if needs_rows(site, subject, tank, whole, set(whole.each_day()) - inflow.from_levels):
            text = Text("levels.no_readings", tank=tank.id)
            absence = no_rows("no-throughput", text, year, window, subject)
            finding = doubt_finding(tank, own.days if own else (), "blocking") or absence
            yield tank.id, replace(finding, needed_by=subject, unknowns=_FLOWS)


def _absences(
    site: Site, window: ReportingWindow, year: int, tanks: list[str]
) -> dict[str, Finding]:
    """Map each tank to a no-throughput finding, shared unless a waiver names a tank."""
    absence = no_rows("no-throughput", Text("activity.no_throughput") + OR_A_TOTAL, year, window)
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
