"""Articles 47, 48 and 49 of the 2010 order, tank by tank."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Limit, Line
from pipelines._emissions.schemes.common.factors import leaves
from pipelines._emissions.schemes.common.inventory_builder import (
    InventoryBuilder,
    column,
    unknown_kg,
)
from pipelines._emissions.schemes.common.materials import Stock
from pipelines._emissions.schemes.common.refusals import Refusal, attempt
from pipelines._emissions.schemes.common.tank_spans import TankSpan
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.plant import stock_of
from pipelines._emissions.schemes.france.tanks import TankResults
from voc_formulas import Traced, france, total

_COLUMNS = (
    column("tank"),
    column("vapour_pressure", "kPa", 2),
    column("usable_volume", "m³", 0),
    column("quantified_above", "m³", 0),
    column("must_quantify"),
    column("turnovers", "", 1),
    column("reference_tank", "kg", 0),
    column("voc", "kg", 0),
)


@dataclass(frozen=True)
class _TankYear:
    line: Line
    last: TankSpan
    stock: Stock
    """The most volatile that it held."""
    reference_kg: Traced | None
    """None for a tank that is vapour-balanced throughout."""

    @property
    def id(self) -> str:
        return self.last.state.settings.id


def yes_or_no(answer: bool | None) -> Value:
    return None if answer is None else Text("france.yes" if answer else "france.no")


def storage_limits(
    builder: InventoryBuilder, results: TankResults, lines: Mapping[str, Line], *, is_terminal: bool
) -> list[Limit]:
    years = []
    for tank, own in results.items():
        tank_spans = [result.span for result in own]
        if stocks := list(filter(None, map(stock_of, tank_spans))):
            stock = max(stocks, key=lambda stock: stock.liquid.at_20_c.pressure_kpa)
            line = lines[f"storage/tank/{tank}"]
            years.append(_TankYear(line, tank_spans[-1], stock, _reference_kg(tank_spans)))
    if years:
        terminal = Text("france.terminal" if is_terminal else "france.no_terminal")
        builder.notes[NUMBERS["storage_rules"]] += [Text("france.storage_rules_note"), terminal]
    builder.tabulate(NUMBERS["storage_rules"], "article-47", _COLUMNS, list(map(_row, years)))
    limits: list[Limit] = []
    for year in years:
        if year.reference_kg is not None:
            limits += _article_48(year, year.reference_kg)
            if is_terminal and year.stock.liquid.product_class == "gasoline":
                limits += _article_49(builder, year, year.reference_kg)
    for limit in limits:
        if isinstance(bound := limit.appraisal.limit, Traced) and bound.value is None:
            _remark_on_unknown(builder, limit)
    return limits


def _reference_kg(tank_spans: list[TankSpan]) -> Traced | None:
    vented = [each for each in tank_spans if each.state.settings.type != "vapour-balanced"]
    if not vented:
        return None
    mass = attempt(lambda: total(each.reference_loss().total_kg for each in vented))
    known = unknown_kg() if isinstance(mass, Refusal) else mass
    return known.named("reference_loss_kg", symbol="E_ref", detail=vented[0].subject)


def _remark_on_unknown(builder: InventoryBuilder, limit: Limit) -> None:
    if limit.appraisal.met is None:
        text = Text("france.not_appraised", title=limit.title)
        builder.add_finding("limit-not-appraised", "warning", text, subject=limit.subject)


def _row(year: _TankYear) -> tuple[Value, ...]:
    pressure, tank = year.stock.liquid.at_20_c.pressure_kpa, year.last.state.settings
    above = france.tank_quantified_above_m3(pressure, year.stock.category)
    return (
        year.id,
        pressure,
        tank.usable_volume_m3,
        above,
        yes_or_no(above is not None and tank.usable_volume_m3 > above),
        float(year.last.turnovers),
        None if year.reference_kg is None else float(year.reference_kg),
        year.line.voc_kg,
    )


def _article_48(year: _TankYear, reference_kg: Traced) -> Iterator[Limit]:
    tank, line = year.last.state.settings, year.line
    hazardous_kg = line.voc_kg if year.stock.is_hazardous else line.benzene_kg
    appraisal = france.tank_reduction(
        line.voc_kg,
        reference_kg,
        volume_m3=tank.usable_volume_m3,
        diameter_m=tank.diameter_m or 0,
        turnovers=year.last.turnovers,
        vapour_pressure_kpa=year.stock.liquid.at_20_c.pressure_kpa,
        hazardous_kg=hazardous_kg or 0,
    )
    if appraisal:
        title = Text("france.article_48", tank=year.id)
        yield Limit(f"article-48/{line.subject}", title, appraisal, line.subject)


def _article_49(
    builder: InventoryBuilder, year: _TankYear, reference_kg: Traced
) -> Iterator[Limit]:
    tank, line, subject = year.last.state.settings, year.line, year.last.subject
    has_fixed_roof = tank.type in ("fixed-roof", "internal-floating-roof")
    if has_fixed_roof and tank.authorised_before_1996 is None:
        builder.assume(subject, line.title, {"authorised_before_1996": "false"})
    is_old = has_fixed_roof and bool(tank.authorised_before_1996)
    retention = france.terminal_retention(line.voc_kg, reference_kg, existing_fixed_roof=is_old)
    title = Text("france.article_49", tank=tank.id)
    yield Limit(f"article-49/{subject}/retention", title, retention, subject)
    calculated = line.voc_kg if line.replaced_voc_kg is None else line.replaced_voc_kg
    paints = [leaf for leaf in leaves(calculated) if leaf.name == "solar_absorptance"]
    paint = france.terminal_absorptance(
        max(paints, default=year.last.state.traced("solar_absorptance"))
    )
    title = Text("france.article_49_paint", tank=tank.id)
    yield Limit(f"article-49/{subject}/paint", title, paint, subject)
    if tank.type != "fixed-roof" and tank.seal and not (is_old or tank.seal.endswith("mounted")):
        text = Text("france.single_seal", tank=tank.id)
        builder.add_finding("limit-exceeded", "warning", text, subject=subject)
