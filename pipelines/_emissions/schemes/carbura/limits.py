"""The appraisal against the LRV, the site's permit and the PRTR thresholds."""

from collections.abc import Iterator

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Limit, Totals, YearFacts
from pipelines._emissions.schemes.common.summary import permit_limits
from pipelines._emissions.schemes.common.vrus import latest_measurement
from pipelines._settings.model.equipment import Vru
from voc_formulas import carbura


def limits(facts: YearFacts, totals: Totals) -> Iterator[Limit]:
    vrus = [vru for vru in facts.site.vrus if vru.id in facts.activity.vrus]
    yield from permit_limits(facts, totals)
    mass_flow = carbura.lrv_mass_flow(totals.mean_voc_kg_h)
    yield Limit("lrv/voc_kg_h", Text("carbura.lrv_mass_flow"), mass_flow)
    for vru in vrus:
        yield from _outlet(facts, totals, vru)
    voc = carbura.prtr_voc(totals.voc_kg)
    yield Limit("prtr/voc_kg_a", Text("carbura.prtr_voc"), voc, is_duty_to_report=True)
    if totals.benzene_kg.value is not None:
        benzene = carbura.prtr_benzene(totals.benzene_kg)
        yield Limit(
            "prtr/benzene_kg_a", Text("carbura.prtr_benzene"), benzene, is_duty_to_report=True
        )


def _outlet(facts: YearFacts, totals: Totals, vru: Vru) -> Iterator[Limit]:
    last_day, subject = facts.period.last_day, f"vru/{vru.id}"
    edition = facts.site.year(facts.year).edition
    capacity = vru.on(min(last_day, vru.until), f"vrus.{vru.id}").traced("capacity_m3_h")
    voc = latest_measurement(vru, "voc_g_m3", last_day)
    own_kg_h = carbura.vru_voc_kg_h(capacity, voc, edition=edition)
    # The LRV's mass flow is the whole installation's: the running unit alone may reach it, or the
    # site's mean. An unknown mean leaves it open, unless the unit settles it.
    appraisal = carbura.lrv_voc_concentration(voc, own_kg_h)
    if not appraisal.applies and not totals.mean_voc_kg_h <= own_kg_h:
        appraisal = carbura.lrv_voc_concentration(voc, totals.mean_voc_kg_h)
    yield Limit(f"lrv/{subject}/voc_mg_m3", Text("carbura.lrv_voc", vru=vru.id), appraisal, subject)
    benzene = latest_measurement(vru, "benzene_mg_m3", last_day)
    own_g_h = carbura.vru_benzene_g_h(capacity, benzene, edition=edition)
    appraisal = carbura.lrv_benzene_concentration(benzene, own_g_h)
    title = Text("carbura.lrv_benzene", vru=vru.id)
    yield Limit(f"lrv/{subject}/benzene_mg_m3", title, appraisal, subject)
