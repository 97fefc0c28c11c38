"""Sums each rack's loads, grouped by equal formula inputs."""

import math
from collections import defaultdict

from pipelines._activity.equipment_periods import rack_periods
from pipelines._activity.log_rows import leaves_unknown, needs_rows, no_rows, place_of, summed
from pipelines._activity.model.depot import Loads, RackPeriod
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.site import Site
from voc_formulas import Traced


def rack_activity(
    db: Database, site: Site, window: ReportingWindow, year: int
) -> tuple[dict[str, list[RackPeriod]], list[Finding]]:
    """Return each rack's loads by period, and the findings about them.

    Loads at a rack that is out of service count too, with a warning.
    """
    whole, loads = window.period(year), _loads_by_period(db, year)
    racks, findings = {}, []
    for rack in site.racks:
        subject = f"rack/{rack.id}"
        periods = [
            RackPeriod(period, tuple(loads[rack.id, period]))
            for period in rack_periods(site, rack, whole)
            if loads[rack.id, period]
        ]
        if not periods and needs_rows(site, subject, rack, whole):
            text = Text("scheme.no_loads", rack=rack.id)
            findings.append(no_rows("no-records", text, year, window, subject))
            periods = [RackPeriod(whole, None if leaves_unknown(site, findings[-1], year) else ())]
        elif not periods and rack.in_service(whole.first_day, whole.last_day):
            periods = [RackPeriod(whole, ())]
        elif any(not rack.in_service(entry.period.first_day) for entry in periods):
            text = Text("scheme.rack_out_of_service", rack=rack.id)
            findings.append(Finding("rack-out-of-service", "warning", text, year, subject=subject))
        if periods:
            racks[rack.id] = periods
    return racks, findings


def _loads_by_period(db: Database, year: int) -> dict[tuple[str, Period], list[Loads]]:
    groups: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in db.rows("activity/loading/select_rack_loads", year=year):
        when = row["day"] or round(row["temperature_c"], 1)
        groups[row["rack"], row["first_day"], row["product"], row["arrival"], when].append(row)
    found: dict[tuple[str, Period], list[Loads]] = defaultdict(list)
    for rows in groups.values():
        first = rows[0]
        found[first["rack"], Period(first["first_day"], first["last_day"])].append(_loads(rows))
    return found


def _loads(rows: list[Row]) -> Loads:
    first = rows[0]
    detail = f"{first['product']} {first['day'] or ''}".strip()
    volume = summed(rows, "volume_m3", "loaded_volume_m3", detail).labelled(symbol="V")
    temperature = first["day"] or Traced.given(
        _mean_temperature_c(rows), "load_temperature_c", symbol="t", source=volume.source
    )
    place = place_of(first | {"line": first["lines"][0]})
    return Loads(first["product"], first["arrival"], volume, temperature, place)


def _mean_temperature_c(rows: list[Row]) -> float:
    weights = [abs(row["volume_m3"]) for row in rows]
    if len({row["temperature_c"] for row in rows}) == 1 or not any(weights):
        return float(rows[0]["temperature_c"])
    weighted = (row["temperature_c"] * weight for row, weight in zip(rows, weights, strict=True))
    return math.fsum(weighted) / math.fsum(weights)
