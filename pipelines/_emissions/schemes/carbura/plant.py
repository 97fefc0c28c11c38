"""The paper's tables 1 and 2: the tanks, and the vapour system with the year's flows."""

from collections.abc import Iterator
from datetime import date

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import ListingColumn
from pipelines._emissions.schemes.carbura.fittings import periods_by_fuel
from pipelines._emissions.schemes.inventory_builder import (
    InventoryBuilder,
    column,
    product_name,
)
from pipelines._emissions.schemes.vrus import latest_measurement
from pipelines._settings.model.dated_changes import Equipment
from voc_formulas import Traced, total

_TANK_COLUMNS = (
    column("tank"),
    column("product"),
    column("usable_volume", "m³", 0),
    column("tank_type"),
    column("diameter", "m", 1),
    column("inflow", "m³", 0),
    column("outflow", "m³", 0),
)
_SYSTEM_COLUMNS = (column("equipment"), column("parameter"), column("value"), column("unit"))
_Row = tuple[Value, ...]


def add_plant_tables(builder: InventoryBuilder) -> None:
    rows = list(_tank_rows(builder))
    if any(row[-1] for row in rows):
        builder.tabulate(
            "2.1", "tanks", (*_TANK_COLUMNS, ListingColumn(Text("report.period"))), rows
        )
    else:
        builder.tabulate("2.1", "tanks", _TANK_COLUMNS, [row[:-1] for row in rows])
    if periods_by_fuel(builder)["heavy"]:
        builder.notes["2.1"].append(Text("carbura.heavy_products_note"))
    builder.tabulate(
        "2.2", "system", _SYSTEM_COLUMNS, [*_equipment_rows(builder), *_flow_rows(builder)]
    )


def _tank_rows(builder: InventoryBuilder) -> Iterator[_Row]:
    for tank in builder.site.tanks:
        for entry in builder.facts.activity.tanks.get(tank.id, []):
            state = tank.on(entry.period.first_day, f"tanks.{tank.id}")
            is_whole = entry.period == builder.facts.period
            yield (
                tank.id,
                product_name(state.settings.product, builder.site),
                state.traced("usable_volume_m3"),
                Text(f"tank_type.{state.settings.type}"),
                state.stated("diameter_m"),
                entry.inflow_m3,
                entry.outflow_m3,
                None if is_whole else Text("report.span", **vars(entry.period)),
            )


def _equipment_rows(builder: InventoryBuilder) -> Iterator[_Row]:
    site = builder.site
    holder_keys = ("usable_volume_m3", "operating_pressure_mbar", "blow_off_pressure_mbar")
    yield from _stated(builder, Text("carbura.holder"), site.gas_holder, "gas_holder", holder_keys)
    for vru in site.vrus:
        if vru.id in builder.facts.activity.vrus:
            title = Text("scheme.vru_line", vru=vru.id)
            if vru.make:
                yield title, Text("carbura.make"), vru.make, None
            yield from _stated(builder, title, vru, f"vrus.{vru.id}", ("capacity_m3_h",))
            for key in ("voc_g_m3", "benzene_mg_m3"):
                measured = latest_measurement(vru, key, builder.facts.period.last_day)
                if measured.value is not None:
                    day = date.fromisoformat(measured.detail)
                    name = Text("carbura.measured_on", what=Text(f"quantity.{key}"), day=day)
                    yield title, name, measured, measured.unit
    for tank in site.tanks:
        title, keys = (
            Text("scheme.tank_line", tank=tank.id),
            ("max_overpressure_mbar", "max_underpressure_mbar"),
        )
        yield from _stated(builder, title, tank, f"tanks.{tank.id}", keys)
    valve_keys = ("opening_pressure_mbar", "closing_pressure_mbar", "fixed_gas_volume_m3")
    yield from _stated(
        builder, Text("scheme.valve_line"), site.safety_valve, "safety_valve", valve_keys
    )


def _stated(
    builder: InventoryBuilder,
    title: Text,
    equipment: Equipment | None,
    table_key: str,
    keys: tuple[str, ...],
) -> Iterator[_Row]:
    """Yield a row for each key that is set, as of the equipment's last day in the period."""
    period = builder.facts.period
    if equipment and equipment.in_service(period.first_day, period.last_day):
        state = equipment.on(min(period.last_day, equipment.until), table_key)
        for key in keys:
            if (value := state.stated(key)) is not None:
                yield _row(title, value)


def _flow_rows(builder: InventoryBuilder) -> Iterator[_Row]:
    by_fuel = periods_by_fuel(builder)
    for fuel in ("gasoline", "jet-fuel"):
        for name in ("inflow_m3", "outflow_m3") if by_fuel[fuel] else ():
            flow = total(getattr(entry, name) for entry in by_fuel[fuel])
            yield _row(Text(f"carbura.section_{fuel}"), flow.named(name, detail=fuel))


def _row(title: Text, value: Traced) -> _Row:
    return title, Text(f"quantity.{value.name}"), value, value.unit
