"""Limits at a ducted outlet, and the thresholds of the yearly declaration (GEREP)."""

from voc_formulas._core.ranges import Appraisal, checked
from voc_formulas._core.sources import order_2008, order_2010
from voc_formulas._core.traced import Traced, minimum

_VRU, _CARCINOGENS = order_2010("article 45 b"), order_2010("article 45 e")
_GEREP = order_2008("annexe II")


def vru_concentration(voc_g_m3: float, vapour_pressure_kpa: float | None = None) -> Appraisal:
    """A VRU's outlet against 1.2 × the collected product's kPa, and at most 35 g/Nm³.

    Article 45 b of the 2010 order, and 42 e of the 2011 order.

    >>> vru_concentration(20, vapour_pressure_kpa=10).limit, vru_concentration(20, 45).met
    (12.0, True)
    """
    limit = Traced.given(35, "outlet_limit_g_m3", symbol="c_max", source=_VRU)
    if vapour_pressure_kpa is not None:
        pressure = checked(vapour_pressure_kpa, "vapour_pressure_kpa", "P_VA")
        limit = minimum(1.2 * pressure, limit).named("outlet_limit_g_m3", symbol="c", source=_VRU)
    return Appraisal(checked(voc_g_m3, "voc_g_m3", "c_VOC"), limit)


def carcinogen_concentration(benzene_mg_m3: float, benzene_g_h: float) -> Appraisal:
    """An outlet against 2 mg/Nm³, which applies from 10 g/h (article 45 e of the 2010 order).

    >>> carcinogen_concentration(3, benzene_g_h=9).met, carcinogen_concentration(3, 10).met
    (True, False)
    """
    return Appraisal(
        checked(benzene_mg_m3, "benzene_mg_m3", "c_B"),
        Traced.given(2, "outlet_limit_mg_m3", source=_CARCINOGENS),
        mass_flow=checked(benzene_g_h, "benzene_g_h", "m_B"),
        applies_from=Traced.given(10, "applies_from_g_h", source=_CARCINOGENS),
    )


def gerep_voc(total_voc_kg: float) -> Appraisal:
    """A year's NMVOC against the 30 000 kg above which it is declared (2008 order, annex II).

    >>> gerep_voc(30_000).met, gerep_voc(30_001).met
    (True, False)
    """
    threshold = Traced.given(30_000, "gerep_threshold_kg", source=_GEREP)
    return Appraisal(checked(total_voc_kg, "total_voc_kg", "L"), threshold)


def gerep_benzene(total_benzene_kg: float) -> Appraisal:
    """A year's benzene against the 1000 kg above which it is declared (2008 order, annex II).

    >>> gerep_benzene(1200).met
    False
    """
    threshold = Traced.given(1000, "gerep_threshold_kg", source=_GEREP)
    return Appraisal(checked(total_benzene_kg, "total_benzene_kg", "B"), threshold)
