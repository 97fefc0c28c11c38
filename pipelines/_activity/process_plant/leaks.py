"""Collects each group's leak readings by kind of component, and its survey progress."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain, groupby
from operator import itemgetter

from pipelines._activity.log_rows import log_rows, no_rows
from pipelines._activity.model.process_plant import (
    MOST_LEAKS_LISTED,
    GroupYear,
    LeakDoubt,
    OpenLeak,
    Survey,
)
from pipelines._activity.tables.process_plant import LEAK_PREFIXES, LOOSE_GROUPS
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.process_plant import DEFAULT_GROUP, LeakGroup
from pipelines._settings.model.site import Site
from voc_formulas import LogRows
from voc_formulas.petrochemicals import GUIDE, Readings

_RAISED_PPM = 100


def load_leak_groups(db: Database, site: Site) -> None:
    """Load the tables that assign leak points to groups by name prefix, and tell points apart.

    Other points go to the only group that needs readings and has no prefix, else to the default.
    """
    states = [g.on(day, "").settings for g in site.fugitives for day in sorted(g.cut_days())]
    open_ids = {state.id for state in states if state.needs_readings and not state.prefixes}
    groups = {"": open_ids.pop() if len(open_ids) == 1 else DEFAULT_GROUP}
    groups |= {prefix: state.id for state in states for prefix in state.prefixes}
    rows = ({"prefix": prefix, "id": group} for prefix, group in groups.items())
    db.load(LEAK_PREFIXES, rows, temporary=True)
    db.load(LOOSE_GROUPS, ({"id": s.id} for s in states if s.ignore_punctuation), temporary=True)


def leak_activity(
    db: Database, site: Site, window: ReportingWindow, year: int
) -> tuple[dict[str, GroupYear], list[Finding]]:
    logged_years = {row["year"] for row in db.rows("activity/process_plant/select_leak_years")}
    if not (logged_years or site.fugitives):
        return {}, []
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in db.rows("activity/process_plant/select_leak_readings", year=year):
        rows[row["leak_group"]].append(row)
    groups = {group.id: group for group in site.fugitives}
    for name in list(rows) if rows or groups else [DEFAULT_GROUP]:
        groups.setdefault(name, LeakGroup.model_construct(id=name))
    found, findings, whole = {}, _out_of_service_findings(db, site, year), window.period(year)
    for row in db.rows("activity/process_plant/select_unnamed_leak_points", year=year):
        place = (row["file"], row["sheet"], row["line"])
        unnamed = Text("sme.unnamed_points", count=row["readings"])
        findings.append(Finding("rejected-row", "blocking", unnamed, year, *place))
    doubted = db.rows("activity/process_plant/select_doubted_leak_points", year=year)
    for name, group in groups.items():
        if periods := [p for p in whole.cut(group.cut_days()) if group.in_service(p.first_day)]:
            doubts = dict(_doubts(row for row in doubted if row["leak_group"] == name))
            found[name] = replace(_group_year(db, group, periods, rows[name]), doubts=doubts)
            if text := _absence(found[name], is_logged=year in logged_years):
                findings.append(no_rows("no-records", text, year, window, f"fugitive/{name}"))
    return found, findings


def _absence(own: GroupYear, *, is_logged: bool) -> Text | None:
    """Return a message if a group lacks the readings that it needs.

    A group need not be surveyed every year, as long as the site measures some points.
    """
    needing = [p for p in own.periods if own.group.on(p.first_day, "").settings.needs_readings]
    if not all(own.periods[period] for period in needing):
        return Text("sme.no_leak_readings", group=own.group.id)
    return Text("sme.no_survey", group=own.group.id) if needing and not is_logged else None


def _out_of_service_findings(db: Database, site: Site, year: int) -> list[Finding]:
    if all((group.first_day, group.until) == (date.min, date.max) for group in site.fugitives):
        return []
    (row,) = db.rows("activity/process_plant/select_idle_leak_readings", year=year)
    text = Text("sme.group_out_of_service", count=row["readings"])
    # Nothing says for how long such a point leaked, so its kg cannot be estimated.
    severity: Severity = "blocking" if row["leaks"] else "warning"
    return [Finding("group-out-of-service", severity, text, year)] if row["readings"] else []


def _group_year(
    db: Database, group: LeakGroup, periods: list[Period], rows: list[Row]
) -> GroupYear:
    last = periods[-1]
    state = group.on(last.first_day, "").settings
    where = {"year": last.year, "leak_group": group.id, "last_day": last.last_day}
    where |= {"minor_ppm": state.minor_leak_ppm}
    (survey,) = db.rows(
        "activity/process_plant/select_leak_survey",
        **where,
        major_ppm=state.major_leak_ppm,
        raised_ppm=_RAISED_PPM,
        cycle_years=int(GUIDE["survey_cycle_years"]),
    )
    leaks = db.rows("activity/process_plant/select_open_leaks", **where, most=MOST_LEAKS_LISTED)
    return GroupYear(
        group,
        {p: _by_kind(row for row in rows if row["first_day"] == p.first_day) for p in periods},
        Survey(**survey),
        [OpenLeak(**leak) for leak in leaks],
    )


def _doubts(rows: Iterable[Row]) -> Iterator[tuple[str, LeakDoubt]]:
    for kind, found in groupby(rows, itemgetter("doubt")):
        own = list(found)
        points = sorted({point for row in own for point in row["points"]})
        first = own[0]["file"], own[0]["sheet"], own[0]["lines"][0]
        yield kind, LeakDoubt(points, {} if kind == "no_reading" else _by_kind(own), first)


def _by_kind(rows: Iterable[Row]) -> dict[str, Readings]:
    kinds: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        kinds[f"{row['component']}/{row['service']}"].append(row)
    return {
        kind: Readings(_joined(own, "ppm"), _joined(own, "hours"), kind, partial(_cite, own))
        for kind, own in kinds.items()
    }


def _joined(rows: list[Row], key: str) -> list[float]:
    return list(chain.from_iterable(row[key] for row in rows))


def _cite(rows: list[Row], positions: list[int]) -> LogRows:
    wanted, start, cited = set(positions), 0, []
    for row in rows:
        if lines := [line for n, line in enumerate(row["lines"], start) if n in wanted]:
            cited.append(row | {"lines": lines})
        start += len(row["lines"])
    return log_rows(cited)
