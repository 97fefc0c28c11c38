"""Fittings and tank cleanings: sections 3.5, 3.6, 4.2 and 4.3."""

import math
from typing import get_args

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.traced import Traced
from voc_formulas.carbura._citations import (
    Edition,
    Fuel,
    TankType,
    cite,
    jet_fuel_divisor,
    published_constant,
)


def fittings_kg(
    inflow_m3: float,
    outflow_m3: float,
    in_m3_h: float,
    out_m3_h: float,
    *,
    fuel: Fuel = "gasoline",
    leak_g_h: float | None = None,
    edition: Edition = "v17",
) -> Traced:
    """Valves, flanges and pumps while product moves: 4.2 g/h × pump hours (3.5).

    Jet fuel is divided by 100 (4.2).

    >>> round(fittings_kg(40000, 25000, in_m3_h=400, out_m3_h=250), 2)
    0.84
    """
    jet_fuel = one_of(fuel, "fuel", get_args(Fuel)) == "jet-fuel"
    section = "4.2" if jet_fuel else "3.5"
    source = cite(section, edition)
    if leak_g_h is None:
        leak_g_h = published_constant(4.2, "leak_g_h", "m", section, edition)
    filling = checked(inflow_m3, "inflow_m3", "Q_in") / checked(in_m3_h, "in_m3_h", "q_in", above=0)
    outflow = checked(outflow_m3, "outflow_m3", "Q_out")
    emptying = outflow / checked(out_m3_h, "out_m3_h", "q_out", above=0)
    hours = (filling + emptying).named("pump_hours", symbol="t", source=source)
    mass = checked(leak_g_h, "leak_g_h", "m") * hours / 1000
    if jet_fuel:
        mass /= jet_fuel_divisor(edition)
    return mass.named("fittings_voc_kg", symbol="L_F", source=source)


def cleaning_kg(
    tank_type: TankType,
    *,
    fuel: Fuel = "gasoline",
    usable_volume_m3: float | None = None,
    diameter_m: float | None = None,
    edition: Edition = "v17",
) -> Traced:
    """One cleaning: the gas volume × 15 g/m³ for gasoline (3.6) or 10 g/m³ for jet fuel (4.3).

    The gas volume is 1.8 m × the floor area under any floating roof, which needs the diameter.
    Otherwise it is 1.1 V, or V for a freely vented jet fuel tank. Jet fuel is not divided by 100.

    >>> cleaning_kg("fixed-roof", fuel="jet-fuel", usable_volume_m3=2500)
    25.0
    """
    jet_fuel = one_of(fuel, "fuel", get_args(Fuel)) == "jet-fuel"
    if one_of(tank_type, "tank_type", get_args(TankType)).endswith("floating-roof"):
        if diameter_m is None:
            raise ValueError("a floating roof's cleaning needs diameter_m")
        section = "4.3.2" if jet_fuel else "3.6.2"
        diameter = checked(diameter_m, "diameter_m", "D", above=0)
        pi = published_constant(math.pi, "pi", "π", section, edition)
        gas = (
            published_constant(1.8, "landed_roof_height_m", "h", section, edition)
            * pi
            * diameter**2
            / 4
        )
    else:
        if usable_volume_m3 is None:
            raise ValueError("a fixed roof's cleaning needs usable_volume_m3")
        gas = checked(usable_volume_m3, "usable_volume_m3", "V", above=0)
        section = "4.3.3" if jet_fuel and tank_type == "fixed-roof" else "3.6.1"
        if section == "3.6.1":
            gas = published_constant(1.1, "dome_volume_factor", "f_V", section, edition) * gas
    source = cite(section, edition)
    load_g_m3, load_section = (10, "4.3.1") if jet_fuel else (15, "3.6")
    load = published_constant(load_g_m3, "residual_load_g_m3", "c", load_section, edition)
    mass = load * gas.named("tank_gas_volume_m3", symbol="V_G", source=source) / 1000
    return mass.named("cleaning_voc_kg", symbol="L_R", source=source)
