"""The limits of article 27-7 of the order of 2 February 1998, as the SME guide quotes them."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal

from voc_formulas._core.ranges import Appraisal, checked, one_of
from voc_formulas._core.sources import sme_guide
from voc_formulas._core.traced import Traced
from voc_formulas.france._storage import just_above
from voc_formulas.petrochemicals._stacks import ducted_kg, gas_volume_m3

Substance = Literal["annex-iii", "cmr", "halogenated", "methane", "nox", "co"]
_SOURCE = sme_guide("4.1")
_CARBON = Traced.given(110, "outlet_limit_mg_m3", symbol="VLE_c", source=_SOURCE)
# The limit in mg/m³, and the mass flow in g/h from which it applies.
_SUBSTANCES: dict[str, tuple[float, float | None]] = {
    "annex-iii": (20, just_above(100)),
    "cmr": (2, 10),
    "halogenated": (20, 100),
    "methane": (50, None),
    "nox": (100, None),
    "co": (100, None),
}
_FIGURES = {
    "minor_leak_ppm": (5000, "annexe 4, 2"),
    "major_leak_ppm": (100_000, "annexe 4, 2"),
    "yearly_coverage_pct": (20, "8.2"),
    "survey_cycle_years": (5, "8.2"),
    "hours_a": (8000, "6"),
    # Its examples turn 110 mg/m³ of carbon into 130 of VOC.
    "voc_per_carbon": (130 / 110, "7"),
    # The molar masses of CH₄ and of carbon: the limit behind an oxidiser is for CH₄.
    "methane_per_carbon": (16.04 / 12.01, "4.1"),
}
GUIDE: Mapping[str, Traced] = MappingProxyType(
    {
        name: Traced.given(value, name, source=sme_guide(section))
        for name, (value, section) in _FIGURES.items()
    }
)


def carbon_concentration(
    carbon_mg_m3: float, voc_kg_h: float, *, oxidiser_efficiency: float | None = None
) -> Appraisal:
    """Total carbon against 110 mg/m³, which applies where all outlets together pass 2 kg/h.

    Behind an oxidiser the limit is 20 mg/m³, or 50 if it destroys more than 98 %.

    >>> carbon_concentration(500, voc_kg_h=2).met, carbon_concentration(500, 2.1).met
    (True, False)
    >>> carbon_concentration(30, 1, oxidiser_efficiency=0.98).met
    False
    """
    value = checked(carbon_mg_m3, "carbon_mg_m3", "c_C")
    if oxidiser_efficiency is not None:
        is_high = checked(oxidiser_efficiency, "oxidiser_efficiency", "η", at_most=1) > 0.98
        limit = Traced.given(50 if is_high else 20, "outlet_limit_mg_m3", source=_SOURCE)
        return Appraisal(value, limit)
    start = Traced.given(just_above(2), "applies_above_kg_h", source=_SOURCE)
    return Appraisal(
        value, _CARBON, mass_flow=checked(voc_kg_h, "voc_kg_h", "m"), applies_from=start
    )


def substance_concentration(
    substance: Substance, substance_mg_m3: float, substance_g_h: float
) -> Appraisal:
    """A group of substances against its own limit, which no SME lifts.

    The limits for methane, NOx and CO are those of an oxidiser, at any mass flow.

    >>> substance_concentration("cmr", 3, 9).met, substance_concentration("cmr", 3, 10).met
    (True, False)
    """
    limit_mg_m3, from_g_h = _SUBSTANCES[one_of(substance, "substance", tuple(_SUBSTANCES))]
    value = checked(substance_mg_m3, "substance_mg_m3", "c")
    limit = Traced.given(limit_mg_m3, "outlet_limit_mg_m3", source=_SOURCE)
    if from_g_h is None:
        return Appraisal(value, limit)
    flow = checked(substance_g_h, "substance_g_h", "m")
    start = Traced.given(from_g_h, "applies_from_g_h", source=_SOURCE)
    return Appraisal(value, limit, mass_flow=flow, applies_from=start)


def ducted_target_kg(
    flow_m3_h: float, run_hours: float, voc_per_carbon: float, limit_mg_m3: float | None = None
) -> Traced:
    """EACc = Qref · VLEc, with the limit turned from total carbon into VOC (section 7).

    >>> round(ducted_target_kg(400_000, 8000, 130 / 110))
    416000
    """
    limit = _CARBON if limit_mg_m3 is None else checked(limit_mg_m3, "limit_mg_m3", "VLE_c")
    as_voc = limit * checked(voc_per_carbon, "voc_per_carbon", "r", at_least=1)
    mass = ducted_kg(gas_volume_m3(flow_m3_h, run_hours), as_voc)
    return mass.named("target_kg", symbol="EAC_c", source=sme_guide("7"))
