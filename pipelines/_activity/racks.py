"""Sums each rack's loads, grouped by equal formula inputs."""

import math
from collections import defaultdict

from pipelines._activity.books.accounts import Account
from pipelines._activity.books.year_books import Books
from pipelines._activity.equipment_periods import rack_periods
from pipelines._activity.log_rows import (
    leaves_unknown,
    needs_rows,
    no_rows,
    partly_stated,
    place_of,
    summed,
)
from pipelines._activity.model.depot import Loads, RackPeriod
from pipelines._core.database import Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.site import Site
from voc_formulas import Traced, total


def rack_activity(
    site: Site, window: ReportingWindow, year: int, books: Books
) -> tuple[dict[str, list[RackPeriod]], list[Finding]]:
    """Return each rack's loads by period, and the findings about them.

    Loads at a rack that is out of service count too, with a warning.
    """
    whole, racks, findings = window.period(year), {}, []
    for rack in site.racks:
        subject = f"rack/{rack.id}"
        accounts = books.of(subject)
        loads = ((p, _loads_in(p, accounts)) for p in rack_periods(site, rack, whole))
        periods = [RackPeriod(period, own) for period, own in loads if own]
        stated = {day for each in accounts for day in each.stated}
        has_rows = any(each.rows for each in accounts)
        if not has_rows and needs_rows(site, subject, rack, whole, stated):
            text = Text("scheme.no_loads", rack=rack.id)
            findings.append(
                no_rows("no-records", partly_stated(text, stated), year, window, subject)
            )
            is_unknown = leaves_unknown(site, findings[-1], year)
            periods = (
                [RackPeriod(whole, None)] if is_unknown else periods or [RackPeriod(whole, ())]
            )
        elif not periods and rack.in_service(whole.first_day, whole.last_day):
            periods = [RackPeriod(whole, ())]
        elif any(not rack.in_service(entry.period.first_day) for entry in periods):
            text = Text("scheme.rack_out_of_service", rack=rack.id)
            findings.append(Finding("rack-out-of-service", "warning", text, year, subject=subject))
        if periods:
            racks[rack.id] = periods
    return racks, findings


def _loads_in(period: Period, accounts: list[Account]) -> tuple[Loads, ...]:
    groups: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    stated = []
    for account in sorted(accounts, key=lambda each: each.name):
        for row in account.rows:
            if row["first_day"] == period.first_day and account.counts(row):
                when = row["day"] or round(row["temperature_c"], 1)
                groups[row["product"], row["arrival"], when].append(row)
        for day, parts in account.parts.items():
            if day.first_day in period:
                detail = f"{account.name} {day.first_day}"
                volume = total(parts).named("loaded_volume_m3", symbol="V", detail=detail)
                stated.append(Loads(account.name, None, volume, day.first_day, None))
    return (*map(_loads, groups.values()), *stated)


def _loads(rows: list[Row]) -> Loads:
    first = rows[0]
    detail = f"{first['product']} {first['day'] or ''}".strip()
    volume = summed(rows, "volume_m3", "loaded_volume_m3", detail).labelled(symbol="V")
    temperature = first["day"] or Traced.given(
        _mean_temperature_c(rows), "load_temperature_c", symbol="t", source=volume.source
    )
    place = place_of(first | {"line": first["lines"][0]})
    months = () if first["day"] else tuple((row["month"], row["volume_m3"]) for row in rows)
    return Loads(first["product"], first["arrival"], volume, temperature, place, months)


def _mean_temperature_c(rows: list[Row]) -> float:
    weights = [abs(row["volume_m3"]) for row in rows]
    if len({row["temperature_c"] for row in rows}) == 1 or not any(weights):
        return float(rows[0]["temperature_c"])
    weighted = (row["temperature_c"] * weight for row, weight in zip(rows, weights, strict=True))
    return math.fsum(weighted) / math.fsum(weights)
