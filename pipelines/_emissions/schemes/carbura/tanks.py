"""Each tank's line: sections 3.1 and 4.1."""

from collections import defaultdict
from functools import partial

from pipelines._emissions.schemes.carbura.tank_remarks import remark_on_tank
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.common.tank_spans import TankSpan, tank_spans
from pipelines._emissions.schemes.common.tanks import Result, declared_result, tank_line
from pipelines._settings.products import grade_of
from voc_formulas import NotApplicableError, Traced, carbura

_CHAPTERS = {"gasoline": "3.1", "jet-fuel": "4.1", "other": "5"}


def add_tanks(builder: InventoryBuilder) -> None:
    for tank in builder.site.tanks:
        results: dict[str, list[Result]] = defaultdict(list)
        for span in tank_spans(builder, tank):
            if (fuel := span.fuel) in _CHAPTERS:
                results[fuel].append(tank_result(span, f"{fuel}/{span.subject}", _CHAPTERS[fuel]))
        for section, parts in results.items():
            builder.lines.append(tank_line(tank, section, _CHAPTERS[section], parts))


def tank_result(span: TankSpan, line_id: str, chapter: str) -> Result:
    """Compute a span by the paper, or else by the other method that applies to the tank."""
    builder, tank = span.builder, span.state.settings
    if not span.by_carbura and tank.type != "vapour-balanced":
        return declared_result(builder, span, line_id)
    remark_on_tank(builder, tank, span.fuel, chapter)
    mass = builder.within_range(line_id, span.subject, partial(_period_loss, span))
    return Result(span, "carbura", mass)


def bare_roof_kg(span: TankSpan) -> Traced:
    """Compute the same tank's loss under a white fixed roof with no membrane or valve."""
    bare = {"type": "fixed-roof", "valve_efficiency": None, "paint_factor": None}
    return _period_loss(span.with_keys(bare))


def _period_loss(span: TankSpan) -> Traced:
    builder, state, fuel = span.builder, span.state, span.fuel
    tank, period, edition = state.settings, span.period, builder.edition
    if tank.type == "vapour-balanced":
        return carbura.vapour_balanced_tank_kg(edition=edition)
    if fuel not in ("gasoline", "jet-fuel"):
        raise NotApplicableError("product")
    as_of = builder.facts.period.last_day
    shares = carbura.period_shares(period.first_day, period.last_day, as_of=as_of, edition=edition)
    grade = grade_of(builder.site, tank.product, period.first_day)
    if tank.type in ("external-floating-roof", "domed-floating-roof"):
        return carbura.floating_roof_kg(
            state.traced("diameter_m"),
            span.flows.inflow_m3,
            product="jet-fuel"
            if fuel == "jet-fuel"
            else ("summer-gasoline" if grade == "summer" else "winter-gasoline"),
            rim_loss_kmol_m_a=state.stated("rim_loss_kmol_m_a"),
            fittings_loss_kmol_a=state.stated("fittings_loss_kmol_a"),
            guide_pole=tank.guide_pole or "closed",
            shares=shares,
            edition=edition,
        )
    membrane = tank.type == "internal-floating-roof"
    formula = (
        partial(carbura.jet_fuel_fixed_roof_kg)
        if fuel == "jet-fuel"
        else partial(
            carbura.gasoline_fixed_roof_kg,
            hot_days=builder.facts.weather.hot_days,
            grade=grade,
            duty=tank.duty,
        )
    )
    return formula(
        state.traced("usable_volume_m3"),
        span.flows.inflow_m3,
        membrane=membrane,
        membrane_efficiency=state.stated("membrane_efficiency") if membrane else None,
        valve_efficiency=state.stated("valve_efficiency"),
        paint_factor=state.stated("paint_factor"),
        shares=shares,
        edition=edition,
    )
