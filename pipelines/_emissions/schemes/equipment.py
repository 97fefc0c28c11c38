"""Ask about the equipment that a site neither describes nor lists under ``absent``."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.carbura.tanks import bare_roof_kg
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder, Refusal, attempt
from pipelines._emissions.schemes.tank_spans import TankSpan, tank_spans
from pipelines._emissions.schemes.titles import joined, subjects_title
from pipelines._settings.model.scheme_traits import EQUIPMENT_TABLES, EquipmentKind
from voc_formulas.tanks import TankLoss

State = Literal["described", "absent", "not-stated"]
_HEADINGS = {
    "vru": "[[vrus]]",
    "gas-holder": "[gas_holder]",
    "safety-valve": "[safety_valve]",
    "pumps": "[pumps.gasoline]",
    "racks": "[[racks]]",
}
_LOGS = {
    "vru": "vru",
    "gas-holder": "gas_holder",
    "safety-valve": "valve_events",
    "racks": "loading",
}


def review_equipment(builder: InventoryBuilder) -> tuple[dict[str, State], list[Finding]]:
    """Return what is known of each kind of equipment, and at most one finding for it."""
    site, states, findings = builder.site, dict[str, State](), []
    balanced = _balanced_spans(builder)
    for kind in site.traits.equipment:
        collectors = list(_collectors(builder, balanced)) if kind == "vru" else []
        # A rack's recovery efficiency describes a unit, but only for the rack's own vapour.
        is_of_rack = kind == "vru" and not collectors and _recovers_at_a_rack(builder)
        is_described = bool(getattr(site, EQUIPMENT_TABLES[kind])) or is_of_rack
        states[kind] = "described" if is_described else "not-stated"
        if kind in site.absent:
            states[kind] = "absent"
        if finding := _finding(builder, kind, states[kind], collectors):
            findings.append(_with_mass(builder, finding, balanced))
    return states, findings


def _finding(
    builder: InventoryBuilder, kind: EquipmentKind, state: State, collectors: list[Text]
) -> Finding | None:
    has_log = not getattr(builder.site, EQUIPMENT_TABLES[kind]) and _has_log(builder, kind)
    signs = [*collectors, *[Text("equipment.sign_log")] * has_log]
    severity: Severity = "warning"
    if has_log and state == "absent":
        key = "absent_but_logged"
    elif has_log or (collectors and state == "not-stated"):
        key, severity = "against_evidence", "blocking"
    elif collectors:
        key = "vapour_not_treated"
    elif state == "not-stated":
        key = "not_stated"
    else:
        return None
    title, table = Text(f"web_choice.{kind}"), _HEADINGS[kind]
    text = Text(f"equipment.{key}", kind=kind, title=title, table=table, signs=joined(signs))
    return Finding("equipment-missing", severity, text, builder.facts.year, subject=kind)


def _with_mass(builder: InventoryBuilder, finding: Finding, balanced: list[TankSpan]) -> Finding:
    """Add the kg that the declaration may lack for want of this equipment."""
    if finding.subject == "vru" and balanced:
        key, masses = "if_vented", [_vented_kg(span) for span in balanced]
    elif finding.subject == "pumps" and builder.without_pumps:
        key, masses = "without_pumps", [each.voc_kg for each in builder.without_pumps]
        finding = replace(finding, replaces=tuple(builder.without_pumps))
    else:
        return finding
    if None in masses:
        return finding
    voc_kg = math.fsum(filter(None, masses))
    text = finding.text + Text(f"equipment.{key}", voc_kg=float(f"{voc_kg:.3g}"))
    return replace(finding, text=text, voc_kg=voc_kg)


def _balanced_spans(builder: InventoryBuilder) -> list[TankSpan]:
    """Return the spans in which a tank sends volatile vapour to a VRU that the year lacks."""
    tanks = () if builder.facts.activity.vrus else builder.site.tanks
    spans = (span for tank in tanks for span in tank_spans(builder, tank))
    return [s for s in spans if s.state.settings.type == "vapour-balanced" and s.fuel != "heavy"]


def _collectors(builder: InventoryBuilder, balanced: list[TankSpan]) -> Iterator[Text]:
    """Name what collects vapour, in a year with no VRU."""
    if tanks := list(dict.fromkeys(span.subject for span in balanced)):
        yield Text("equipment.sign_balanced", tanks=subjects_title(tanks))
    holder, period = builder.site.gas_holder, builder.facts.period
    has_holder = holder and holder.in_service(period.first_day, period.last_day)
    if has_holder and not builder.facts.activity.vrus:
        yield Text("equipment.sign_holder")


def _recovers_at_a_rack(builder: InventoryBuilder) -> bool:
    states = (rack.on(day, "").settings for rack in builder.site.racks for day in rack.cut_days())
    return any(state.recovery_efficiency for state in states)


def _has_log(builder: InventoryBuilder, kind: EquipmentKind) -> bool:
    """Tell whether its folder has records of the year, or rows that cannot be read without it."""
    facts = builder.facts
    if kind == "gas-holder" and kind in facts.site.absent and facts.site.safety_valve:
        # The pressure is that of the vapour system, and shows whether the valve opened.
        return False
    files = [raw.file for raw in facts.raw_files if raw.kind == "log" and raw.rows_kept]
    files += [
        finding.file or ""
        for finding in facts.activity.findings
        if finding.code in ("unreadable-file", "rejected-row") and finding.blocks
        if not facts.site.waiver_for(finding, facts.year)
    ]
    is_stated = kind == "safety-valve" and any(each.count for each in facts.activity.valve_openings)
    return is_stated or any(file.partition("/")[0] == _LOGS.get(kind) for file in files)


def _vented_kg(span: TankSpan) -> float | None:
    """Compute the tank's loss under a white, freely vented fixed roof."""
    loss = None if span.by_carbura else attempt(lambda: span.reference_loss("ap-42"))
    if isinstance(loss, TankLoss) and loss.total_kg.value is not None:
        return loss.total_kg.value
    # The paper needs no height or diameter, which such a tank seldom states.
    mass = attempt(lambda: bare_roof_kg(span))
    return None if isinstance(mass, Refusal) else mass.value
