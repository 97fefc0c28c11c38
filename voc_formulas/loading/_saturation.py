"""Loading losses as a share of the saturated vapour that a load displaces."""

import math
from typing import Literal, get_args

from voc_formulas._core.ranges import NotApplicableError, checked, one_of
from voc_formulas._core.sources import ZERO_C_K, order_2011, sme_guide
from voc_formulas._core.traced import Traced
from voc_formulas.factors import PUBLISHED, Factors

Carrier = Literal["road", "rail", "barge", "ship"]
Mode = Literal["top", "bottom", "splash"]
Arrival = Literal["washed", "degassed", "emptied", "vapour-balanced"]

_ANNEX_1, _GUIDE = order_2011("annexe 1, B"), sme_guide("annexe 2, 3")
_GAS_CONSTANT = Traced.given(8.314, "gas_constant_j_mol_k", symbol="R", source=_ANNEX_1)
_GUIDES_GAS_CONSTANT = Traced.given(8.3, "gas_constant_j_mol_k", symbol="R'", source=_GUIDE)


def saturated_vapour_kg(
    volume_m3: float,
    temperature_c: float,
    vapour_pressure_kpa: float,
    vapour_molar_mass_g_mol: float,
) -> Traced:
    """P M V / (R T), for a liquid that does not boil at 101.325 kPa (annex 1, B).

    A negative volume takes a load back.

    >>> round(saturated_vapour_kg(30, 15, 35.5, 66), 2)
    29.34
    """
    mass = (
        vapour_pressure(vapour_pressure_kpa)
        * checked(vapour_molar_mass_g_mol, "vapour_molar_mass_g_mol", "M", above=0)
        * loaded(volume_m3)
        / (_GAS_CONSTANT * (checked(temperature_c, "temperature_c", "t", at_least=-60) + ZERO_C_K))
    )
    return mass.named("saturated_vapour_kg", symbol="m", source=_ANNEX_1)


def annex_1_kg(
    saturated_vapour_kg: float,
    carrier: Carrier,
    mode: Mode,
    arrival: Arrival,
    *,
    factors: Factors = PUBLISHED,
) -> Traced:
    """E = S × the saturated vapour, before any recovery (annex 1, B and C).

    Its table has no splash loading, no ships, and no barge that is washed or loaded from the top.

    >>> annex_1_kg(100, "road", "top", "emptied")
    60.0
    """
    factor_id = f"annex-1/{_way(carrier, mode, arrival)}/{mode}/{arrival}"
    if factor_id not in factors:
        raise NotApplicableError("way_of_loading")
    mass = factors[factor_id] * checked(saturated_vapour_kg, "saturated_vapour_kg", "m")
    return mass.named("displaced_vapour_kg", symbol="E", source=_ANNEX_1)


def ap_42_kg(
    saturated_vapour_kg: float,
    carrier: Carrier,
    mode: Mode,
    arrival: Arrival,
    *,
    factors: Factors = PUBLISHED,
) -> Traced:
    """L = S P M V / (8.3 T), as the SME guide prints AP-42 (annex 2, 3).

    Top and bottom loading are both submerged. Ships and barges have no factor for splashing.

    >>> round(ap_42_kg(100, "rail", "splash", "washed"), 1)
    145.2
    """
    way = _way(carrier, mode, arrival)
    factor_id = f"ap-42/loading/{way}/{'splash' if mode == 'splash' else 'submerged'}"
    factor_id += f"/{arrival}" if way == "land" else ""
    if factor_id not in factors:
        raise NotApplicableError("way_of_loading")
    mass = factors[factor_id] * checked(saturated_vapour_kg, "saturated_vapour_kg", "m")
    mass = mass * _GAS_CONSTANT / _GUIDES_GAS_CONSTANT
    return mass.named("displaced_vapour_kg", symbol="E", source=_GUIDE)


def released_kg(
    displaced_vapour_kg: float, collection_efficiency: float, recovery_efficiency: float | None
) -> Traced:
    """E × (1 − collection × recovery), with both from 0 to 1 (annex 1, B.2).

    With None for the recovery, only what is not collected: the unit's outlet is counted elsewhere.

    >>> round(released_kg(1000, 0.98, 0.99), 1), round(released_kg(1000, 0.98, None), 1)
    (29.8, 20.0)
    """
    kept = checked(collection_efficiency, "collection_efficiency", "η_c", at_most=1)
    if recovery_efficiency is not None:
        kept *= checked(recovery_efficiency, "recovery_efficiency", "η_r", at_most=1)
    mass = checked(displaced_vapour_kg, "displaced_vapour_kg", "E") * (1 - kept)
    return mass.named("loading_loss_kg", symbol="L", source=_ANNEX_1)


def vapour_pressure(value_kpa: float, below_kpa: float = 101.325) -> Traced:
    return checked(value_kpa, "vapour_pressure_kpa", "P_VA", below=below_kpa)


def loaded(volume_m3: float) -> Traced:
    return checked(volume_m3, "loaded_volume_m3", "V", at_least=-math.inf)


def _way(carrier: Carrier, mode: Mode, arrival: Arrival) -> str:
    one_of(mode, "mode", get_args(Mode))
    one_of(arrival, "arrival", get_args(Arrival))
    return "land" if one_of(carrier, "carrier", get_args(Carrier)) in ("road", "rail") else carrier
