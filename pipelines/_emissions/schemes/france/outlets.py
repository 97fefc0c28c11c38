"""The limits at the VRUs' outlets, and article 50's offset over the whole site."""

from collections.abc import Iterator, Mapping

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Limit, Line, ListingColumn, Totals
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.plant import TankResults, stock_of
from pipelines._emissions.schemes.france.racks import RackResults
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder, column
from pipelines._emissions.schemes.materials import Stock
from pipelines._emissions.schemes.vrus import latest_measurement
from pipelines._settings.model.equipment import Vru
from voc_formulas import Traced, carbura, france, total

_OFFSET_COLUMNS = (
    ListingColumn(Text("report.source")),
    column("voc", "kg", 1),
    ListingColumn(Text("quantity.allowed_kg"), "kg", 1),
)


def outlet_limits(
    builder: InventoryBuilder, tanks: TankResults, racks: RackResults
) -> Iterator[Limit]:
    tank_spans = [result.span for own in tanks.values() for result in own]
    balanced = [stock_of(s) for s in tank_spans if s.state.settings.type == "vapour-balanced"]
    batches = [result.batch for own in racks.values() for result in own]
    for vru in builder.site.vrus:
        if vru.id in builder.facts.activity.vrus:
            builder.notes[NUMBERS["ducted"]].append(Text("france.vru_note"))
            loaded = [stock_of(batch) for batch in batches if batch.state.settings.vru == vru.id]
            yield _voc_limit(builder, vru, [*loaded, *balanced])
            # Article 42 d of the 2011 order exempts the loading of gasoline.
            is_gasoline = [stock and stock.liquid.product_class == "gasoline" for stock in loaded]
            if balanced or not loaded or not all(is_gasoline):
                yield _benzene_limit(builder, vru)


def _voc_limit(builder: InventoryBuilder, vru: Vru, collected: list[Stock | None]) -> Limit:
    """Appraise a VRU's outlet by the most volatile product that it collects.

    Where a product is not known, the article's cap is the limit.
    """
    pressures = [stock.liquid.at_20_c.pressure_kpa for stock in collected if stock]
    pressure = max(pressures, default=None) if all(collected) else None
    measured = latest_measurement(vru, "voc_g_m3", builder.facts.period.last_day)
    title, subject = Text("france.article_45_b", vru=vru.id), f"vru/{vru.id}"
    appraisal = france.vru_concentration(measured, pressure)
    return Limit(f"article-45/{subject}/voc_g_m3", title, appraisal, subject)


def _benzene_limit(builder: InventoryBuilder, vru: Vru) -> Limit:
    last_day, subject = builder.facts.period.last_day, f"vru/{vru.id}"
    capacity = vru.on(min(last_day, vru.until), f"vrus.{vru.id}").traced("capacity_m3_h")
    measured = latest_measurement(vru, "benzene_mg_m3", last_day)
    appraisal = france.carcinogen_concentration(
        measured, carbura.vru_benzene_g_h(capacity, measured)
    )
    title = Text("france.article_45_e", vru=vru.id)
    return Limit(f"article-45/{subject}/benzene_mg_m3", title, appraisal, subject)


def site_offset(
    builder: InventoryBuilder, limits: list[Limit], lines: Mapping[str, Line], totals: Totals
) -> Iterator[Limit]:
    """Appraise the site's total against the sum of what its sources are allowed.

    Each source with a limit counts at that limit, and every other as it is declared.
    """
    margins: list[tuple[Line, Traced]] = []
    for limit in limits:
        value, bound = limit.appraisal.value, limit.appraisal.limit
        if limit.id.startswith("article-48/") and limit.appraisal.applies:
            line = lines[f"storage/{limit.subject}"]
            margins.append((line, bound - line.voc_kg))
        elif limit.id.startswith("article-45/vru/") and limit.id.endswith("/voc_g_m3") and value:
            line = lines[f"ducted/{limit.subject}"]
            margins.append((line, line.voc_kg * (bound / value - 1)))
    if margins:
        allowed = totals.voc_kg + total(margin for _, margin in margins)
        rows: list[tuple[Value, ...]] = [
            (line.title, float(line.voc_kg), float(line.voc_kg + margin))
            for line, margin in margins
        ]
        others_kg = float(totals.voc_kg - total(line.voc_kg for line, _ in margins))
        rows.append((Text("france.other_sources"), others_kg, others_kg))
        rows.append((Text("report.sum"), float(totals.voc_kg), float(allowed)))
        builder.tabulate(NUMBERS["appraisal"], "article-50", _OFFSET_COLUMNS, rows)
        yield Limit(
            "article-50/site", Text("france.article_50"), france.site_offset(totals.voc_kg, allowed)
        )
