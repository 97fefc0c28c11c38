"""The summary of sections 3.8 and 4.5, and the limits that it is held against."""

from voc_formulas._core.ranges import Appraisal, checked
from voc_formulas._core.sources import Citation
from voc_formulas._core.traced import Traced
from voc_formulas.carbura._citations import Edition, cite

_LRV = "LRV / OPair, SR 814.318.142.1"
_LRV_EDITION = "2026-01-01"
_CLASS_3 = Citation(_LRV, "annex 1 no. 71", _LRV_EDITION)
_CARCINOGENS = Citation(_LRV, "annex 1 no. 82, 83", _LRV_EDITION)
_PRTR = Citation("PRTR-V / ORRTP, SR 814.017", "annex 2")

_VOC_FROM_KG_H = Traced.given(3, "lrv_mass_flow_kg_h", source=_CLASS_3)
_VOC_LIMIT_MG_M3 = Traced.given(150, "lrv_limit_mg_m3", source=_CLASS_3)
_BENZENE_FROM_G_H = Traced.given(25, "lrv_mass_flow_g_h", source=_CARCINOGENS)
_BENZENE_LIMIT_MG_M3 = Traced.given(5, "lrv_limit_mg_m3", source=_CARCINOGENS)
_PRTR_VOC_KG = Traced.given(100_000, "prtr_threshold_kg", source=_PRTR)
_PRTR_BENZENE_KG = Traced.given(1000, "prtr_threshold_kg", source=_PRTR)


def hourly_mean_kg_h(
    total_voc_kg: float, period_hours: float, *, edition: Edition = "v17"
) -> Traced:
    """The total spread over the period's hours: an appraisal, not an hourly measurement (3.8).

    >>> hourly_mean_kg_h(8760, 8760)
    1.0
    """
    hours = checked(period_hours, "period_hours", "t_a", above=0, at_most=8784)
    mean = checked(total_voc_kg, "total_voc_kg", "L") / hours
    return mean.named("mean_voc_kg_h", symbol="m", source=cite("3.8", edition))


def lrv_mass_flow(mean_voc_kg_h: float) -> Appraisal:
    """The hourly mean against the 3 kg/h from which the LRV limits class 3 organic substances.

    >>> lrv_mass_flow(1.13).met, lrv_mass_flow(3).met
    (True, False)
    """
    return Appraisal(checked(mean_voc_kg_h, "mean_voc_kg_h", "m"), _VOC_FROM_KG_H, threshold=True)


def lrv_voc_concentration(voc_g_m3: float, voc_kg_h: float) -> Appraisal:
    """An outlet against 150 mg/m³, which applies from 3 kg/h (LRV annex 1 no. 71).

    >>> lrv_voc_concentration(0.2, voc_kg_h=1).met, lrv_voc_concentration(0.2, voc_kg_h=3).met
    (True, False)
    """
    concentration = checked(voc_g_m3, "voc_g_m3", "c_VOC") * 1000
    return Appraisal(
        concentration.named("voc_mg_m3", symbol="c"),
        _VOC_LIMIT_MG_M3,
        mass_flow=checked(voc_kg_h, "voc_kg_h", "m"),
        applies_from=_VOC_FROM_KG_H,
    )


def lrv_benzene_concentration(benzene_mg_m3: float, benzene_g_h: float) -> Appraisal:
    """An outlet against 5 mg/m³, which applies from 25 g/h (LRV annex 1 no. 82, 83).

    >>> lrv_benzene_concentration(6, benzene_g_h=25).met
    False
    """
    return Appraisal(
        checked(benzene_mg_m3, "benzene_mg_m3", "c_B"),
        _BENZENE_LIMIT_MG_M3,
        mass_flow=checked(benzene_g_h, "benzene_g_h", "m_B"),
        applies_from=_BENZENE_FROM_G_H,
    )


def prtr_voc(total_voc_kg: float) -> Appraisal:
    """A year's NMVOC against the 100 000 kg from which listed activities report to the PRTR.

    >>> prtr_voc(9926).met
    True
    """
    return Appraisal(checked(total_voc_kg, "total_voc_kg", "L"), _PRTR_VOC_KG, threshold=True)


def prtr_benzene(total_benzene_kg: float) -> Appraisal:
    """A year's benzene against the 1000 kg from which listed activities report to the PRTR.

    >>> prtr_benzene(1200).met
    False
    """
    benzene = checked(total_benzene_kg, "total_benzene_kg", "B")
    return Appraisal(benzene, _PRTR_BENZENE_KG, threshold=True)
