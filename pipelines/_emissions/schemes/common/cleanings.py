"""Tank cleanings, by sections 3.6 and 4.3 of the CARBURA paper."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from pipelines._activity.common.cite_rows import read_at
from pipelines._activity.model.depot import Cleaning
from pipelines._core.findings import Severity
from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Line
from pipelines._emissions.schemes.common.inventory_builder import (
    InventoryBuilder,
    column,
    line_mass,
    product_name,
)
from pipelines._settings.model.equipment import Tank
from pipelines._settings.products import fuel_of
from voc_formulas import Traced, carbura

_COLUMNS = (column("date"), column("tank"), column("product"), column("voc", "kg", 2))


def add_cleanings(
    builder: InventoryBuilder, sections: Mapping[str, str], chapters: Mapping[str, str]
) -> None:
    """``sections`` are by fuel and ``chapters`` by section. A fuel without one is not declared."""
    tanks = {tank.id: tank for tank in builder.site.tanks}
    masses: dict[tuple[str, str], list[Traced]] = defaultdict(list)
    rows: dict[str, list[tuple[Value, ...]]] = defaultdict(list)
    for cleaning in builder.facts.activity.cleanings:
        tank, day = tanks[cleaning.tank], cleaning.time.date()
        product = _last_product(tank, day)
        fuel = fuel_of(builder.site, product, day)
        if fuel in ("gasoline", "jet-fuel"):
            mass = _mass(builder, tank, cleaning, fuel)
            masses[sections[fuel], tank.id].append(mass)
            rows[sections[fuel]].append((day, tank.id, product_name(product, builder.site), mass))
        elif fuel != "heavy" or fuel in sections:
            kind = "empty" if fuel == "empty" else "other"
            text = Text(f"scheme.cleaning_of_{kind}", tank=tank.id, product=product)
            # Diesel leaves next to no vapour behind.
            severity: Severity = "warning" if fuel == "heavy" else "blocking"
            subject = f"tank/{tank.id}"
            builder.add_finding(
                "cleaning-not-counted", severity, text, subject=subject, at=cleaning.place
            )
    for (section, tank_id), parts in masses.items():
        line_id, title = (
            f"{section}/cleaning/{tank_id}",
            Text("scheme.cleaning_line", tank=tank_id),
        )
        mass = line_mass(parts, line_id)
        builder.lines.append(
            Line(line_id, title, chapters[section], mass, subject=f"tank/{tank_id}")
        )
    for section, chapter in chapters.items():
        builder.tabulate(chapter, f"{section}/cleanings", _COLUMNS, rows[section])


def _last_product(tank: Tank, day: date) -> str:
    """A tank is emptied before it is cleaned: the vapour is that of what it held last."""
    changes = sorted((cut for cut in tank.cut_days() if date.min < cut <= day), reverse=True)
    # A product that comes on the day of the cleaning comes after it.
    days = [*(cut - timedelta(days=1) for cut in changes), day]
    if day not in changes:
        days.insert(0, day)
    held = (tank.on(earlier, "").settings.product for earlier in days)
    return next((product for product in held if product != "empty"), "empty")


def _mass(builder: InventoryBuilder, tank: Tank, cleaning: Cleaning, fuel: carbura.Fuel) -> Traced:
    day = cleaning.time.date()
    state = tank.on(day, f"tanks.{tank.id}")
    each_kg = carbura.cleaning_kg(
        state.settings.type,
        fuel=fuel,
        usable_volume_m3=state.traced("usable_volume_m3"),
        diameter_m=state.stated("diameter_m"),
        edition=builder.edition,
    )
    # The count of one ties the mass to the row that logs the cleaning.
    logged = read_at(cleaning.place, 1, "cleanings", str(day)).labelled(symbol="n")
    return (logged * each_kg).named("voc_kg", symbol="L", detail=f"tank/{tank.id} {day}")
