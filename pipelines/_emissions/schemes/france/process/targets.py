"""Each installation's reference, target and actual year, flow by flow (sections 5 to 7)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import Line
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder, unknown_kg
from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.process_plant import Flow, Installation, takes
from voc_formulas import Setting, Traced, total
from voc_formulas.petrochemicals import (
    GUIDE,
    ducted_kg,
    ducted_target_kg,
    gas_volume_m3,
    per_point_kg,
)


@dataclass(frozen=True)
class Balance:
    reference_kg: Traced
    target_kg: Traced
    actual_kg: Traced

    @classmethod
    def of(cls, parts: Sequence["Balance"], detail: str = "") -> "Balance":
        return cls(
            total(p.reference_kg for p in parts).named("reference_kg", symbol="EAR", detail=detail),
            total(p.target_kg for p in parts).named("target_kg", symbol="EAC", detail=detail),
            total(p.actual_kg for p in parts).named("actual_kg", symbol="EA", detail=detail),
        )

    @property
    def margin_kg(self) -> Traced:
        return (self.target_kg - self.actual_kg).named("margin_kg", detail=self.actual_kg.detail)


@dataclass(frozen=True)
class FlowYear:
    flow: Flow
    line_ids: list[str]
    balance: Balance


@dataclass(frozen=True)
class InstallationYear:
    installation: Installation
    flows: list[FlowYear]
    balance: Balance


def installation_years(
    builder: InventoryBuilder, lines: Sequence[Line], possible_ids: Collection[str]
) -> Iterator[InstallationYear]:
    """Yield each installation's reference, target and actual masses.

    The settings are those of the period's last day. A line counts in the first flow to take it.
    """
    year, last_day = builder.facts.year, builder.facts.period.last_day
    free = {line.id: line for line in lines if line.section != "accidental"}
    known = {*free, *(each for each in possible_ids if not each.startswith("accidental/"))}
    for own in builder.site.installations:
        if not own.in_service(date(year, 1, 1), last_day):
            continue
        state = own.on(min(last_day, own.until), f"installations.{own.id}")
        served = Period(max(date(year, 1, 1), own.first_day), min(date(year, 12, 31), own.until))
        flows = []
        for index, flow in enumerate(state.settings.flows):
            ids = [each for each in free if any(takes(pattern, each) for pattern in flow.lines)]
            masses = [free.pop(line_id).voc_kg for line_id in ids]
            masses += _unmatched(builder, own, flow, known)
            actual = total(masses).named("actual_kg", symbol="EA", detail=flow.name)
            figures = _reference_and_target(builder, state, index, served)
            flows.append(FlowYear(flow, ids, Balance(*figures, actual)))
        yield InstallationYear(
            state.settings, flows, Balance.of([f.balance for f in flows], own.id)
        )


def _unmatched(
    builder: InventoryBuilder, own: Installation, flow: Flow, known: set[str]
) -> Iterator[Traced]:
    for pattern in flow.lines:
        if not any(takes(pattern, line_id) for line_id in known):
            text = Text("sme.no_such_line", flow=flow.name, line=pattern)
            builder.add_finding(
                "sme-unknown-line", "warning", text, subject=f"installation/{own.id}"
            )
            yield unknown_kg()


def _reference_and_target(
    builder: InventoryBuilder, state: InForce[Installation], index: int, served: Period
) -> tuple[Traced, Traced]:
    flow, own = state.settings.flows[index], state.settings

    def given(key: str) -> Traced:
        source = Setting(f"{state.key('flows')}[{index}].{key}")
        return Traced.given(getattr(flow, key), key, detail=flow.name, source=source)

    def inherited(key: str) -> Traced:
        if getattr(flow, key) is not None:
            return given(key)
        if getattr(own, key) is not None:
            return state.traced(key)
        title = Text("sme.installation", installation=own.id)
        builder.assume(f"installation/{own.id}", title, {key: GUIDE[key]})
        return GUIDE[key]

    if flow.kind == "ducted":
        flow_m3_h, hours = given("flow_m3_h"), inherited("hours_a")
        limit = given("limit_mg_m3") if flow.limit_mg_m3 else None
        reference = ducted_kg(gas_volume_m3(flow_m3_h, hours), given("voc_mg_m3"))
        target = ducted_target_kg(flow_m3_h, hours, inherited("voc_per_carbon"), limit)
    elif flow.kind == "fugitive":
        reference = per_point_kg(given("points"), given("kg_point_a"))
        target = per_point_kg(given("points"), given("target_kg_point_a"))
    else:
        reference = given("voc_kg_a")
        target = reference if flow.target_kg_a is None else given("target_kg_a")
    if (share := builder.year_share(served)) < 1:
        reference, target = reference * share, target * share
    return (
        reference.named("reference_kg", symbol="EAR", detail=flow.name),
        target.named("target_kg", symbol="EAC", detail=flow.name),
    )


def report_other_methods(
    builder: InventoryBuilder, own: InstallationYear, lines: Sequence[Line]
) -> None:
    """Warn where a flow's target and its lines come from different methods.

    Sections 8.3 and 10 ask for the same method.
    """
    measured = {line.id: {"measured"} for line in lines if line.replaced_voc_kg is not None}
    methods = builder.methods | measured
    for each in own.flows:
        # The circular of 29 March 2004 sets its targets per point by the published correlations.
        wanted = each.flow.method or ("correlation" if each.flow.kind == "fugitive" else None)
        for line_id in each.line_ids if wanted else ():
            if others := sorted(methods.get(line_id, set()) - {wanted}):
                values = {"line": line_id, "actual": ", ".join(others), "target": wanted}
                text = Text("sme.other_method", flow=each.flow.name, **values)
                subject = f"installation/{own.installation.id}"
                builder.add_finding("sme-method-differs", "warning", text, subject=subject)
