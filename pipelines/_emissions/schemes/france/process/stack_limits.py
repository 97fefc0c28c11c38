"""The stacks against the limits that section 4.1 of the SME guide quotes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from pipelines._activity.model.process_plant import StackRun
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Limit
from pipelines._emissions.schemes.france.process.shared import Row, tabulate
from pipelines._emissions.schemes.france.process.stacks import (
    Outlet,
    concentration,
    methane,
    methane_within,
    voc_per_carbon,
)
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder, attempt
from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.process_plant import Stack
from voc_formulas import Appraisal, Traced, petrochemicals, total
from voc_formulas.petrochemicals import GUIDE, Substance

_KEYS: dict[Substance, str] = {
    "annex-iii": "annex_iii_mg_m3",
    "cmr": "cmr_mg_m3",
    "halogenated": "halogenated_mg_m3",
    "methane": "methane_mg_m3",
    "nox": "nox_mg_m3",
    "co": "co_mg_m3",
}
_OF_AN_OXIDISER = ("methane", "nox", "co")


@dataclass(frozen=True)
class _Stream:
    """What leaves a stack while it runs, in one period."""

    state: InForce[Stack]
    run: StackRun | None
    flow_m3_h: Traced
    voc_mg_m3: Traced

    def mg_m3(self, substance: Substance | None) -> Traced | None:
        if substance is None:
            return self.voc_mg_m3
        if substance in _OF_AN_OXIDISER and self.state.settings.oxidiser_efficiency is None:
            return None
        if substance == "methane":
            return self._methane_as_ch4()
        if substance == "cmr" and self.state.settings.cmr_mg_m3 is None:
            return self.state.stated("benzene_mg_m3")
        return self.state.stated(_KEYS[substance])

    def _methane_as_ch4(self) -> Traced | None:
        measured = methane(self.state, self.run)
        if measured is None or self.state.settings.measured_as != "total-carbon":
            return measured
        as_ch4 = measured.labelled(symbol="c_C") * GUIDE["methane_per_carbon"].labelled(symbol="r")
        return as_ch4.named("methane_mg_m3", symbol="c")


def stack_limits(
    builder: InventoryBuilder, outlets: list[Outlet], in_sme: Collection[str]
) -> Iterator[Limit]:
    """Appraise each stack against its concentration limits, and tabulate the stacks.

    A stack's worst period counts for its year. An SME replaces only the general limit.
    """
    streams = {outlet.stack.id: list(_streams(outlet)) for outlet in outlets}
    voc_kg_h = (_mass_flow_mg_h(streams, None) / 1_000_000).named("voc_kg_h", symbol="m")
    for name, own in streams.items():
        if own and f"ducted/stack/{name}" not in in_sme:
            yield _limit(name, "carbon_mg_m3", [_carbon(builder, each, voc_kg_h) for each in own])
    for substance, key in _KEYS.items():
        g_h = (_mass_flow_mg_h(streams, substance) / 1000).named("substance_g_h", symbol="m")
        for name, own in streams.items():
            if values := [value for s in own if (value := s.mg_m3(substance)) is not None]:
                found = [petrochemicals.substance_concentration(substance, v, g_h) for v in values]
                yield _limit(name, key, found)
    rows = [_row(stream) for own in streams.values() for stream in own]
    headings = (("stack",), ("origin",), ("flow", "m³/h", 0), ("nmvoc", "mg/m³", 1))
    tabulate(builder, "plant", "stacks", headings, rows)


def _streams(outlet: Outlet) -> Iterator[_Stream]:
    uses: list[tuple[InForce[Stack], StackRun | None]] = list(outlet.runs)
    if not outlet.year.is_logged:
        states = (state for state, _ in outlet.periods if state.settings.is_stated)
        uses = [(state, None) for state in states if state.settings.hours_a != 0]
    for state, run in uses:
        flow = state.traced("flow_m3_h")
        if run:
            flow = (run.gas_m3 / run.hours).named("flow_m3_h", symbol="Q", detail=run.hours.detail)
        found = attempt(lambda: concentration(state, run))  # noqa: B023
        voc = found if isinstance(found, Traced) else Traced.given(None, "voc_mg_m3")
        yield _Stream(state, run, flow, voc)


def _mass_flow_mg_h(streams: dict[str, list[_Stream]], substance: Substance | None) -> Traced:
    """Sum a substance's mass flow over all the site's stacks, each at its highest."""
    flows = (
        [s.flow_m3_h * value for s in own if (value := s.mg_m3(substance)) is not None]
        for own in streams.values()
    )
    return total(max(own) for own in flows if own)


def _carbon(builder: InventoryBuilder, stream: _Stream, voc_kg_h: Traced) -> Appraisal:
    state = stream.state
    # Taken as it was measured where that is carbon: there and back could cross the limit.
    if state.settings.measured_as == "total-carbon" and stream.voc_mg_m3.value is not None:
        measured = stream.run.voc_mg_m3 if stream.run else state.traced("voc_mg_m3")
        carbon = petrochemicals.nmvoc_mg_m3(measured, methane_within(state, stream.run))
    else:
        carbon = stream.voc_mg_m3 / voc_per_carbon(state)
    appraisal = petrochemicals.carbon_concentration(
        carbon.named("carbon_mg_m3", symbol="c_C"),
        voc_kg_h,
        oxidiser_efficiency=state.stated("oxidiser_efficiency"),
    )
    if (permitted := state.stated("limit_mg_m3")) is not None:
        appraisal = replace(appraisal, limit=permitted, mass_flow=None, applies_from=None)
    # Carbon weighs less than its VOC, so below this the ratio cannot matter.
    if state.settings.voc_per_carbon is None and stream.voc_mg_m3 > appraisal.limit:
        title, subject = Text("sme.stack_line", stack=state.settings.id), state.settings.id
        builder.assume(f"stack/{subject}", title, {"voc_per_carbon": GUIDE["voc_per_carbon"]})
    return appraisal


def _limit(stack: str, key: str, appraisals: list[Appraisal]) -> Limit:
    worst = max(appraisals, key=lambda each: (each.met is False, each.met is None, each.value))
    title = Text(f"sme.limit_{key}", stack=stack)
    return Limit(f"article-27/stack/{stack}/{key}", title, worst, f"stack/{stack}")


def _row(stream: _Stream) -> Row:
    origin = Text("sme.from_log" if stream.run else "sme.from_settings")
    return stream.state.settings.id, origin, stream.flow_m3_h, stream.voc_mg_m3
