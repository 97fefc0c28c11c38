"""The loading chapter: a table by rack, product and month, and a worked case for each method."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Line, ListingColumn
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.racks import Loaded, RackResults, masses_of
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder, column, product_name

_COLUMNS = (
    column("rack"),
    column("product"),
    ListingColumn(Text("report.month")),
    column("loaded", "m³", 0),
    column("mean_temperature", "°C", 1),
    ListingColumn(Text("quantity.displaced_vapour_kg"), "kg", 1),
    column("voc", "kg", 1),
)


class _Part(NamedTuple):
    """What a group of loads has in one month."""

    month: int
    volume_m3: float
    temperature_c: float
    displaced_kg: float
    voc_kg: float


def add_loading_table(builder: InventoryBuilder, racks: RackResults) -> None:
    chapter, locale = NUMBERS["loading"], builder.site.locale
    by_product: dict[tuple[str, str], list[_Part]] = defaultdict(list)
    for rack, results in racks.items():
        for result in results:
            by_product[rack, result.batch.product] += _parts(result)
    month_names = locale.show(Text("report.months")).split()
    rows: list[tuple[Value, ...]] = []
    for (rack, product), parts in by_product.items():
        names = rack, product_name(product, builder.site)
        for month in sorted({part.month for part in parts}):
            own = [part for part in parts if part.month == month]
            rows.append((*names, month_names[month - 1], *_figures(own)))
        rows.append((*names, Text("report.sum"), *_figures(parts)))
    builder.tabulate(chapter, "monthly-loading", _COLUMNS, rows)
    known = (each for own in racks.values() for each in own if each.voc_kg.value)
    by_size = sorted(known, key=lambda each: each.voc_kg)
    largest = {each.batch.state.settings.method: each for each in by_size}
    builder.worked[chapter] += map(_worked_case, largest.values())
    if largest:
        builder.notes[chapter].append(Text("france.worked_note"))


def _parts(result: Loaded) -> Iterator[_Part]:
    """Share a batch's masses among its groups of loads, and each group's among its months."""
    batch, count = result.batch, len(result.batch.loads)
    masses, temperatures = [math.nan] * count, [math.nan] * count
    if result.voc_kg.value is not None:
        masses = list(map(float, batch.masses_kg(batch.state.settings.method)))
        temperatures = [float(degrees) for _, degrees, _ in batch.states]
    whole_kg = math.fsum(masses)
    for loads, mass, degrees in zip(batch.loads, masses, temperatures, strict=True):
        volume, day = float(loads.volume_m3), loads.temperature
        share_per_m3 = mass / whole_kg / volume if volume and whole_kg else 0 * whole_kg
        for month, m3 in [(day.month, volume)] if isinstance(day, date) else loads.monthly_m3:
            kg = (share_per_m3 * m3 * float(x) for x in (result.displaced_kg, result.voc_kg))
            yield _Part(month, m3, degrees, *kg)


def _figures(parts: list[_Part]) -> tuple[Value, ...]:
    _, volume_m3, _, displaced_kg, voc_kg = map(math.fsum, zip(*parts, strict=True))
    weighted = math.fsum(part.volume_m3 * part.temperature_c for part in parts)
    return volume_m3, weighted / volume_m3 if volume_m3 else None, displaced_kg, voc_kg


def _worked_case(result: Loaded) -> Line:
    """Compute the batch's largest group of loads on its own."""
    batch = result.batch
    loads, rack = max(batch.loads, key=lambda each: each.volume_m3), batch.state.settings
    case, product = masses_of(replace(batch, loads=[loads])), batch.product
    title = Text(
        "france.worked_case", rack=rack.id, product=product_name(product, batch.builder.site)
    )
    name = f"worked/{rack.method}/{product}"
    return Line(name, title, NUMBERS["loading"], case.voc_kg, case.benzene_kg)
