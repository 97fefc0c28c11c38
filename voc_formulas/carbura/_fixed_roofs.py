"""Fixed-roof tanks, with or without a membrane: sections 3.1.1, 3.1.2, 4.1.1 and 4.1.2."""

from typing import Literal, get_args

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.traced import Traced
from voc_formulas.carbura._citations import (
    Edition,
    Grade,
    cite,
    jet_fuel_divisor,
    published_constant,
)
from voc_formulas.carbura._hot_days import hot_day_coefficient
from voc_formulas.carbura._shares import WHOLE_YEAR, PeriodShares

_SUMMER_SATURATION_KG_M3 = {"summer": 1.07, "winter": 1.22}


def vapour_balanced_tank_kg(*, edition: Edition = "v17") -> Traced:
    """Nothing, provided that its pressure and vacuum valves are maintained (3.1.1).

    >>> vapour_balanced_tank_kg()
    0.0
    """
    return published_constant(0, "vapour_balanced_loss_kg", "L_T", "3.1.1", edition)


def gasoline_fixed_roof_kg(
    usable_volume_m3: float,
    inflow_m3: float,
    hot_days: float,
    *,
    grade: Grade,
    membrane: bool = True,
    membrane_efficiency: float | None = None,
    valve_efficiency: float | None = None,
    paint_factor: float | None = None,
    duty: Literal["storage", "transfer"] = "storage",
    shares: PeriodShares = WHOLE_YEAR,
    edition: Edition = "v17",
) -> Traced:
    """A freely vented gasoline tank with an internal floating membrane (3.1.2).

    L = (1 − η_SD) · [(1 − η_VD) · f · L_A + 0.74 Q], with L_A = k · c · V · s + 0.3832 · V · w.
    By default η_SD = 0.98 (a double seal), η_VD = 0 and f = 1 (white). Without a membrane
    η_SD = 0, which the paper does not provide for.

    >>> round(gasoline_fixed_roof_kg(33566, 15000, hot_days=98, grade="summer"), 1)
    6216.8
    """
    section = "3.1.2"
    volume = checked(usable_volume_m3, "usable_volume_m3", "V", above=0)
    saturation = _SUMMER_SATURATION_KG_M3[one_of(grade, "grade", get_args(Grade))]
    summer_share = checked(shares.summer, "summer_share", "s", at_most=1)
    winter_share = checked(shares.winter, "winter_share", "w", at_most=1)
    transfer = one_of(duty, "duty", ("storage", "transfer")) == "transfer"

    breathing = published_constant(0.3832, "winter_breathing_kg_m3", "k_W", section, edition)
    breathing = breathing * volume * winter_share
    if transfer:
        breathing *= published_constant(0.57, "winter_saturation_degree", "f_AW", "4.1.1", edition)
    # A period with no summer day does not depend on the weather, known or not.
    if summer_share:
        to_come = shares.summer_days_to_come
        k = hot_day_coefficient(hot_days, summer_days_to_come=to_come, edition=edition)
        c = published_constant(saturation, "summer_saturation_kg_m3", "c", section, edition)
        summer = k * c * volume * summer_share
        if transfer:
            summer *= published_constant(0.63, "summer_saturation_degree", "f_AS", "4.1.1", edition)
        breathing = summer + breathing

    loss = _general_equation(
        breathing,
        inflow_m3,
        _membrane_efficiency(membrane, membrane_efficiency, 0.98, section, edition),
        valve_efficiency,
        published_constant(1, "paint_factor", "f", section, edition)
        if paint_factor is None
        else paint_factor,
        section,
        edition,
    )
    return loss.named("tank_loss_kg", symbol="L_T", source=cite(section, edition))


def jet_fuel_fixed_roof_kg(
    usable_volume_m3: float,
    inflow_m3: float,
    *,
    membrane: bool = True,
    membrane_efficiency: float | None = None,
    valve_efficiency: float | None = None,
    paint_factor: float | None = None,
    shares: PeriodShares = WHOLE_YEAR,
    edition: Edition = "v17",
) -> Traced:
    """A freely vented jet fuel tank, with a membrane (4.1.1) or without (4.1.2).

    L = (0.057 V y + 0.037 Q) / 100 with a membrane, and (1.1345 V y + 0.74 Q) / 100 without.
    An efficiency or paint factor of its own brings in the general equation, with L_A = 1.0314 V y
    and, where they are not given, η_SD = 0.95, η_VD = 0 and f = 1.1 (aluminium).

    >>> round(jet_fuel_fixed_roof_kg(10000, 20000), 2)
    13.1
    """
    section = "4.1.1" if membrane else "4.1.2"
    volume = checked(usable_volume_m3, "usable_volume_m3", "V", above=0)
    year_share = checked(shares.year, "year_share", "y", at_most=1)
    efficiency = _membrane_efficiency(membrane, membrane_efficiency, 0.95, section, edition)
    if (membrane_efficiency, valve_efficiency, paint_factor) == (None, None, None):
        standing, filling = (0.057, 0.037) if membrane else (1.1345, 0.74)
        per_volume = published_constant(standing, "standing_factor_kg_m3", "k_A", section, edition)
        per_inflow = published_constant(filling, "filling_factor_kg_m3", "k_B", section, edition)
        loss = per_volume * volume * year_share + per_inflow * checked(inflow_m3, "inflow_m3", "Q")
    else:
        per_volume = published_constant(1.0314, "yearly_breathing_kg_m3", "k_A", "4.1.1", edition)
        if paint_factor is None:
            paint_factor = published_constant(1.1, "paint_factor", "f", "4.1.1", edition)
        breathing = per_volume * volume * year_share
        loss = _general_equation(
            breathing, inflow_m3, efficiency, valve_efficiency, paint_factor, section, edition
        )
    loss /= jet_fuel_divisor(edition)
    return loss.named("tank_loss_kg", symbol="L_T", source=cite(section, edition))


def _membrane_efficiency(
    membrane: bool, stated: float | None, default: float, section: str, edition: Edition
) -> Traced:
    if not membrane:
        if stated is not None:
            raise ValueError("membrane_efficiency is given for a tank without a membrane")
        return published_constant(0, "no_membrane_efficiency", "η_SD", "4.1.2", edition)
    if stated is None:
        return published_constant(default, "membrane_efficiency", "η_SD", section, edition)
    return checked(stated, "membrane_efficiency", "η_SD", at_most=1)


def _general_equation(
    breathing_kg: Traced,
    inflow_m3: float,
    membrane_efficiency: Traced,
    valve_efficiency: float | None,
    paint_factor: float,
    section: str,
    edition: Edition,
) -> Traced:
    """Apply the equation of VDI 3479, as sections 3.1.2 and 4.1.1 give it."""
    source = cite(section, edition)
    if valve_efficiency is None:
        valve_efficiency = published_constant(0, "valve_efficiency", "η_VD", section, edition)
    valve = checked(valve_efficiency, "valve_efficiency", "η_VD", at_most=1)
    paint = checked(paint_factor, "paint_factor", "f", above=0)
    breathing = breathing_kg.named("breathing_loss_kg", symbol="L_A", source=source)
    per_inflow = published_constant(0.74, "filling_factor_kg_m3", "k_B", section, edition)
    filling = per_inflow * checked(inflow_m3, "inflow_m3", "Q")
    filling = filling.named("filling_loss_kg", symbol="L_B", source=source)
    return (1 - membrane_efficiency) * ((1 - valve) * paint * breathing + filling)
