"""What the sources of a process plant have in common."""

from typing import Literal

from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text, Value
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import Listing, ListingColumn
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder
from voc_formulas import Setting, Traced

Row = tuple[Value, ...]
Heading = tuple[str] | tuple[str, str, int | None]


def period_hours(builder: InventoryBuilder, period: Period) -> Traced:
    hours = period.hours(builder.site.zone)
    return Traced(hours, "period_hours", "t_P", str(period), Setting("timezone"))


def stated_hours(builder: InventoryBuilder, hours_a: Traced, period: Period) -> Traced:
    hours = hours_a.labelled(symbol="t_a") * builder.year_share(period)
    return hours.named("run_hours", symbol="t", detail=str(period))


def doubted(finding: Finding, mass: Traced, change: float) -> Anomaly:
    """Return the doubt that a mass may be larger or smaller by this share of it."""
    return Anomaly(finding, (Correction(amounts=((mass, float(mass) * (1 + change)),)),))


def tabulate(
    builder: InventoryBuilder,
    chapter: Literal["plant", "fugitive", "sme"],
    name: str,
    headings: tuple[Heading, ...],
    rows: list[Row],
    **title: Value,
) -> None:
    """Add a table to a chapter, unless it has no rows.

    A heading is its key, then its unit and decimals. ``name`` may end in ``/<which>``.
    """
    if rows:
        columns = tuple(ListingColumn(Text(f"sme.column_{h[0]}"), *h[1:]) for h in headings)
        text = Text(f"sme.table_{name.partition('/')[0]}", **title)
        builder.listings[NUMBERS[chapter]].append(Listing(name, text, columns, tuple(rows)))
