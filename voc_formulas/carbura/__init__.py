"""The Swiss method: CARBURA's paper on the VOC emission declaration, v17 (2024) and v16 (2018).

The authority checks against the printed coefficients, so those are the ones used.
"""

from voc_formulas.carbura._appraisal import (
    hourly_mean_kg_h,
    lrv_benzene_concentration,
    lrv_mass_flow,
    lrv_voc_concentration,
    prtr_benzene,
    prtr_voc,
)
from voc_formulas.carbura._citations import Edition, Fuel, Grade, TankType, cite
from voc_formulas.carbura._fixed_roofs import (
    gasoline_fixed_roof_kg,
    jet_fuel_fixed_roof_kg,
    vapour_balanced_tank_kg,
)
from voc_formulas.carbura._floating_roofs import (
    ASSUMED_WIND_M_S,
    floating_roof_kg,
    vapour_pressure_function,
)
from voc_formulas.carbura._hot_days import HOT_DAY_ABOVE_C, MOST_HOT_DAYS, hot_day_coefficient
from voc_formulas.carbura._operations import cleaning_kg, fittings_kg
from voc_formulas.carbura._shares import PeriodShares, period_shares
from voc_formulas.carbura._vapour_system import (
    holder_content_m3,
    system_gas_volume_m3,
    valve_opening_kg,
    vru_benzene_g_h,
    vru_benzene_kg,
    vru_voc_kg,
    vru_voc_kg_h,
)

__all__ = [
    "ASSUMED_WIND_M_S",
    "HOT_DAY_ABOVE_C",
    "MOST_HOT_DAYS",
    "Edition",
    "Fuel",
    "Grade",
    "PeriodShares",
    "TankType",
    "cite",
    "cleaning_kg",
    "fittings_kg",
    "floating_roof_kg",
    "gasoline_fixed_roof_kg",
    "holder_content_m3",
    "hot_day_coefficient",
    "hourly_mean_kg_h",
    "jet_fuel_fixed_roof_kg",
    "lrv_benzene_concentration",
    "lrv_mass_flow",
    "lrv_voc_concentration",
    "period_shares",
    "prtr_benzene",
    "prtr_voc",
    "system_gas_volume_m3",
    "valve_opening_kg",
    "vapour_balanced_tank_kg",
    "vapour_pressure_function",
    "vru_benzene_g_h",
    "vru_benzene_kg",
    "vru_voc_kg",
    "vru_voc_kg_h",
]
