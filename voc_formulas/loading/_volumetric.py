"""Loading losses as a volume of liquid: CONCAWE's report 85/54 and API 2523, from the SME guide."""

from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import LB_GAL_KG_M3, PSI_KPA, sme_guide
from voc_formulas._core.traced import Traced
from voc_formulas.factors import PUBLISHED, Factors
from voc_formulas.loading._saturation import loaded, vapour_pressure

_CONCAWE, _API = sme_guide("annexe 2, 1"), sme_guide("annexe 2, 2")


def concawe_pct(
    vapour_pressure_kpa: float,
    preloading_saturation: float,
    splash_share: float,
    *,
    factors: Factors = PUBLISHED,
) -> Traced:
    """E_g = 0.45 C_s (C_p + V_b (1 − C_p) / (1 − C_s)), in % of the volume loaded (annex 2, 1).

    C_s is the vapour pressure in bar, below 1. The guide's rail and road examples:

    >>> round(concawe_pct(35, 0.15, 0.18), 3), round(concawe_pct(35, 0.15, 0.15), 3)
    (0.061, 0.055)
    """
    saturated = vapour_pressure(vapour_pressure_kpa, below_kpa=100) / 100
    before = checked(preloading_saturation, "preloading_saturation", "C_p", at_most=1)
    splash = checked(splash_share, "splash_share", "V_b", at_most=1)
    share = factors["concawe/k"] * saturated * (before + splash * (1 - before) / (1 - saturated))
    return share.named("liquid_loss_pct", symbol="E_g", source=_CONCAWE)


def concawe_kg(volume_m3: float, liquid_loss_pct: float, density_kg_m3: float) -> Traced:
    """That share of the volume, as a mass (annex 2, 1).

    What is lost is vapour, so give the density of ``liquids.condensed_vapour_kg_m3``.

    >>> round(concawe_kg(1000, 0.055, 633))
    348
    """
    lost_m3 = checked(liquid_loss_pct, "liquid_loss_pct", "E_g") / 100 * loaded(volume_m3)
    mass = lost_m3 * checked(density_kg_m3, "density_kg_m3", "W_V", above=0)
    return mass.named("displaced_vapour_kg", symbol="E", source=_CONCAWE)


def api_2523_kg(
    volume_m3: float,
    vapour_pressure_kpa: float,
    vapour_molar_mass_g_mol: float,
    *,
    factors: Factors = PUBLISHED,
) -> Traced:
    """F = 0.0003 P V K_T · 0.08 M / W in psi and lb/gal, times the density W (annex 2, 2).

    K_T is 1, as a carrier's turnovers are not known. The liquid must not boil.

    >>> round(api_2523_kg(1000, 6.894757, 78), 1)
    224.3
    """
    molar_mass = checked(vapour_molar_mass_g_mol, "vapour_molar_mass_g_mol", "M", above=0)
    lost = factors["api/working"] * (vapour_pressure(vapour_pressure_kpa) / PSI_KPA)
    mass = lost * loaded(volume_m3) * factors["api/condensed-vapour"] * molar_mass * LB_GAL_KG_M3
    return mass.named("displaced_vapour_kg", symbol="E", source=_API)
