"""Tanks with an external floating roof: sections 3.1.3 and 4.1.3."""

from typing import Literal

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.traced import Traced, sqrt
from voc_formulas.carbura._citations import Edition, cite, jet_fuel_divisor, published_constant
from voc_formulas.carbura._shares import WHOLE_YEAR, PeriodShares

ASSUMED_WIND_M_S = 2.2
"""The wind speed for which the paper's rim and fitting factors hold (3.1.3)."""

_SECTION = "3.1.3"
_PRESSURE_FUNCTION = {"summer-gasoline": 0.117, "winter-gasoline": 0.146, "jet-fuel": 0.125}


def vapour_pressure_function(
    vapour_pressure_hpa: float, atmospheric_pressure_hpa: float = 1013, *, edition: Edition = "v17"
) -> Traced:
    """p* = r / (1 + √(1 − r))², with r = p / p_A, for p from 0 to p_A (3.1.3).

    v17 lost the fraction bar in print. Declarations use the paper's three rounded values.

    >>> round(vapour_pressure_function(380), 3)
    0.117
    """
    atmosphere = checked(atmospheric_pressure_hpa, "atmospheric_pressure_hpa", "p_A", above=0)
    ratio = (
        checked(vapour_pressure_hpa, "vapour_pressure_hpa", "p", at_most=atmosphere) / atmosphere
    )
    function = ratio / (1 + sqrt(1 - ratio)) ** 2
    return function.named("vapour_pressure_function", symbol="p*", source=cite(_SECTION, edition))


def floating_roof_kg(
    diameter_m: float,
    inflow_m3: float,
    *,
    product: Literal["summer-gasoline", "winter-gasoline", "jet-fuel"],
    rim_loss_kmol_m_a: float | None = None,
    fittings_loss_kmol_a: float | None = None,
    guide_pole: Literal["closed", "open"] = "closed",
    shares: PeriodShares = WHOLE_YEAR,
    edition: Edition = "v17",
) -> Traced:
    """An external floating roof on gasoline (3.1.3) or, divided by 100, on jet fuel (4.1.3).

    L = (K_R D + F_F) · p* · 64 · y + 0.00761 Q / D; by default K_R = 3.9 and F_F = 41.2. An open
    guide pole puts 145.2 in place of 14.5 within that F_F. A stated F_F is the whole sum.

    >>> round(floating_roof_kg(19.6, 7500, product="winter-gasoline"), 1)
    1102.1
    """
    pressure_function = _PRESSURE_FUNCTION[one_of(product, "product", tuple(_PRESSURE_FUNCTION))]
    section = "4.1.3" if product == "jet-fuel" else _SECTION
    source = cite(section, edition)
    diameter = checked(diameter_m, "diameter_m", "D", above=0)
    if rim_loss_kmol_m_a is None:
        rim_loss_kmol_m_a = published_constant(3.9, "rim_loss_kmol_m_a", "K_R", _SECTION, edition)
    one_of(guide_pole, "guide_pole", ("closed", "open"))
    if fittings_loss_kmol_a is None:
        fittings_loss_kmol_a = _typical_fittings_kmol_a(guide_pole == "open", edition)

    rim = checked(rim_loss_kmol_m_a, "rim_loss_kmol_m_a", "K_R")
    fittings = checked(fittings_loss_kmol_a, "fittings_loss_kmol_a", "F_F")
    standing = (
        (rim * diameter + fittings)
        * published_constant(pressure_function, "vapour_pressure_function", "p*", section, edition)
        * published_constant(64, "vapour_molar_mass_kg_kmol", "M", _SECTION, edition)
        * checked(shares.year, "year_share", "y", at_most=1)
    ).named("standing_loss_kg", symbol="L_S", source=source)
    wetting = published_constant(0.00761, "wall_wetting_kg_m2", "k_C", _SECTION, edition)
    withdrawal = wetting * checked(inflow_m3, "inflow_m3", "Q") / diameter
    loss = standing + withdrawal.named("withdrawal_loss_kg", symbol="L_W", source=source)
    if product == "jet-fuel":
        loss /= jet_fuel_divisor(edition)
    return loss.named("tank_loss_kg", symbol="L_T", source=source)


def _typical_fittings_kmol_a(open_guide_pole: bool, edition: Edition) -> Traced:
    typical = published_constant(41.2, "fittings_loss_kmol_a", "F_F", _SECTION, edition)
    if not open_guide_pole:
        return typical
    closed = published_constant(14.5, "closed_guide_pole_kmol_a", "K_c", _SECTION, edition)
    opened = published_constant(145.2, "open_guide_pole_kmol_a", "K_o", _SECTION, edition)
    return (typical.labelled(symbol="F_0") - closed + opened).named(
        "fittings_loss_kmol_a", symbol="F_F", source=cite(_SECTION, edition)
    )
