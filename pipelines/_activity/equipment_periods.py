"""Cuts each year where a piece of equipment's settings change."""

from collections.abc import Iterator

from pipelines._activity.tables.depot import EQUIPMENT_PERIODS
from pipelines._core.database import Database, Row
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.equipment import Rack, Tank
from pipelines._settings.model.site import Site


def tank_periods(site: Site, tank: Tank, year: Period) -> list[Period]:
    """Split a year where the settings of the tank, the pumps or a product change.

    The flows are allocated by pumps and products too.
    """
    others = [*site.pumps.values(), *site.products.values()]
    return year.cut(tank.cut_days().union(*(other.cut_days() for other in others)))


def rack_periods(site: Site, rack: Rack, year: Period) -> list[Period]:
    """Split a year where the settings of the rack, a product or a VRU change."""
    others = [*site.products.values(), *site.vrus]
    return year.cut(rack.cut_days().union(*(other.cut_days() for other in others)))


def load_periods(db: Database, site: Site, window: ReportingWindow) -> None:
    rows = (row for year in window.years for row in _rows(site, window.period(year)))
    db.load(EQUIPMENT_PERIODS, rows)


def _rows(site: Site, year: Period) -> Iterator[Row]:
    for tank in site.tanks:
        for period in tank_periods(site, tank, year):
            keys = ("product", "usable_volume_m3", "throughput_from")
            yield _row("tank", tank.id, tank, period, *keys)
    for vru in site.vrus:
        for period in year.cut(vru.cut_days()):
            yield _row("vru", vru.id, vru, period)
    for rack in site.racks:
        for period in rack_periods(site, rack, year):
            yield _row("rack", rack.id, rack, period)
    for kind, pieces in (("stack", site.stacks), ("fugitive", site.fugitives)):
        yield from (_row(kind, e.id, e, p) for e in pieces for p in year.cut(e.cut_days()))
    if valve := site.safety_valve:
        for period in year.cut(valve.cut_days()):
            yield _row("safety-valve", "", valve, period, "opening_pressure_mbar")


def _row(kind: str, unit_id: str, equipment: Equipment, period: Period, *keys: str) -> Row:
    day = period.first_day
    settings = equipment.on(day, "").settings
    return {
        "year": period.year,
        "kind": kind,
        "id": unit_id,
        "first_day": day,
        "last_day": period.last_day,
        "in_service": equipment.in_service(day),
    } | {key: getattr(settings, key) for key in keys}
