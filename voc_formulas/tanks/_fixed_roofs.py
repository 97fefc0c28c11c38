"""Fixed roofs by annex 3 of the 2010 order and by AP-42, 7.1.3.1."""

import math

from voc_formulas._core import sources as _documents
from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import ZERO_C_K, Citation, order_2010
from voc_formulas._core.traced import Traced, if_at_most, maximum, minimum, sqrt
from voc_formulas.liquids import Vapour
from voc_formulas.tanks import _temperatures
from voc_formulas.tanks._inputs import GAS_CONSTANT, TankInputs
from voc_formulas.tanks._model import TankLoss

_ANNEX_3, _REBUILT = order_2010("annexe 3"), order_2010("annexe 3", "rebuilt")
_AP_42 = _documents.ap_42("7.1.3.1")
PI = Traced.given(math.pi, "pi", symbol="π", source=Citation("ISO 80000-2", "π"))
_TIGHT_ABOVE_MBAR = 70


def annex_3(inputs: TankInputs) -> TankLoss:
    """Compute an upright fixed roof's loss by annex 3.

    E_R = 365 V_V D_V K_E K_S and E_M = M P Q K_N K_P / (R T_AM).

    K_E = ΔT_V / T_LS + (ΔP_V − ΔP_S) / (P_A − P), not below 0; K_S = 1 / (1 + 0.0252 P h_V).
    A valve set above 70 mbar stops the breathing.
    """
    inputs.refuse(
        horizontal_tank=inputs.tank.orientation == "horizontal", buried=inputs.tank.buried
    )
    surface = _temperatures.annex_3_surface_c(inputs)
    vapour = inputs.still_vapour(surface)
    over, under = _vents_mbar(inputs, "annex-3")
    swing = _temperatures.annex_3_range_k(inputs)
    expansion = expansion_factor(inputs, vapour, surface, swing, over + under, _REBUILT)
    if inputs.has("max_overpressure_mbar"):
        expansion = if_at_most(over, _TIGHT_ABOVE_MBAR, expansion, 0)
    space = (inputs.diameter, outage_m(inputs, "annex-3", _REBUILT))
    density = vapour_density(vapour, surface, _REBUILT)
    breathing = _breathing(inputs, "annex-3", space, vapour, density, expansion, _REBUILT)
    displaced = vapour_density(vapour, inputs.weather._air_c, _REBUILT)
    filling = _filling(inputs, "annex-3", displaced, inputs.turnover_factor(_ANNEX_3))
    return inputs.loss(breathing, filling, vapour, _REBUILT)


def ap_42(inputs: TankInputs) -> TankLoss:
    """Compute a fixed roof's loss by AP-42.

    L_S = 365 V_V W_V K_E K_S and L_W = Q K_N K_P W_V K_B, with W_V at the vapour's temperature.

    K_E is held within 0 and 1. A horizontal tank counts as an upright one of D_E = √(4 L D / π)
    and H_E = π D / 4, half full. A buried tank does not breathe.
    """
    if inputs.tank.orientation == "horizontal":
        diameter = sqrt(4 * inputs.number("length_m") * inputs.diameter / PI)
        diameter = diameter.named("effective_diameter_m", symbol="D_E", source=_AP_42)
        height = (PI * inputs.diameter / 4).named("effective_height_m", symbol="H_E", source=_AP_42)
        outage = (height / 2).named("vapour_space_height_m", symbol="h_V", source=_AP_42)
    else:
        diameter, height = inputs.diameter, inputs.number("height_m")
        outage = outage_m(inputs, "ap-42", _AP_42)
    inside = _temperatures.ap_42_fixed_roof(inputs, _temperatures.slenderness(height, diameter))
    vapour = inputs.still_vapour(inside.surface_c)
    over, under = _vents_mbar(inputs, "ap-42")
    expansion = expansion_factor(
        inputs, vapour, inside.surface_c, inside.vapour_range_k, over + under, _AP_42
    )
    density = vapour_density(vapour, inside.vapour_c, _AP_42)
    space = (diameter, outage)
    breathing = _breathing(inputs, "ap-42", space, vapour, density, minimum(expansion, 1), _AP_42)
    turnover_factor = inputs.turnover_factor(_AP_42)
    filling = _filling(inputs, "ap-42", density, turnover_factor)
    if over > inputs.factors["ap-42/vent"]:
        filling *= _vent_correction(inputs, vapour, over, turnover_factor)
    return inputs.loss(breathing, filling, vapour, _AP_42)


def outage_m(inputs: TankInputs, table: str, source: Citation) -> Traced:
    """Compute the height of the vapour space, h_V = H − h_L + h_E.

    A cone has h_E = slope · R / 3, a dome h_E = h (1/2 + (h / R)² / 6).
    """
    height, radius = inputs.number("height_m"), inputs.diameter / 2
    half_full = (height / 2).named("mean_level_m", symbol="h_L", source=_AP_42)
    level = checked(inputs.number("mean_level_m", half_full), "mean_level_m", "h_L", at_most=height)
    if inputs.choice("roof", "cone") == "cone":
        roof = inputs.number("roof_slope", inputs.factors[f"{table}/roof-slope"]) * radius / 3
    else:
        dome = inputs.number("dome_radius_m", inputs.diameter)
        if dome < radius:
            checked(dome, "dome_radius_m", "R_D", at_least=float(radius))
        rise = (dome - sqrt(dome**2 - radius**2)).named("dome_height_m", symbol="h_T0")
        roof = rise * (0.5 + (rise / radius) ** 2 / 6)
    roof = roof.named("roof_outage_m", symbol="h_E", source=source)
    return (height - level + roof).named("vapour_space_height_m", symbol="h_V", source=source)


def _vents_mbar(inputs: TankInputs, table: str) -> tuple[Traced, Traced]:
    default = inputs.factors[f"{table}/vent"]
    under = inputs.number("max_underpressure_mbar", default)
    return inputs.number("max_overpressure_mbar", default), -under if under < 0 else under


def expansion_factor(
    inputs: TankInputs,
    vapour: Vapour,
    surface_c: Traced,
    swing: Traced,
    vents: float,
    source: Citation,
) -> Traced:
    """Compute K_E, the share of the vapour space that is breathed out each day.

    ΔP_V spans the surface temperature ± ΔT_V / 4.
    """
    pressures = -vents / 10
    if inputs.liquid.follows_temperature:
        highest, lowest = (
            inputs.liquid.vapour(
                extreme.named("surface_temperature_c", symbol=f"t_LS{end}", source=source)
            ).pressure_kpa.labelled(symbol=f"P_V{end}")
            for end, extreme in (("max", surface_c + swing / 4), ("min", surface_c - swing / 4))
        )
        pressures = highest - lowest - vents / 10
    headroom = inputs.weather._pressure_kpa - vapour.pressure_kpa
    return maximum(swing / (surface_c + ZERO_C_K) + pressures / headroom, 0)


def vapour_density(vapour: Vapour, temperature_c: Traced, source: Citation) -> Traced:
    per_kelvin = vapour.molar_mass_g_mol * vapour.pressure_kpa
    density = per_kelvin / (GAS_CONSTANT * (temperature_c + ZERO_C_K))
    return density.named("vapour_density_kg_m3", symbol="D_V", source=source)


def _breathing(
    inputs: TankInputs,
    table: str,
    space_m: tuple[Traced, Traced],
    vapour: Vapour,
    density: Traced,
    expansion: Traced,
    source: Citation,
) -> Traced:
    diameter, outage = space_m
    volume = (PI * diameter**2 / 4 * outage).named("vapour_space_m3", symbol="V_V", source=source)
    saturation = 1 / (1 + inputs.factors[f"{table}/k_s"] * vapour.pressure_kpa * outage)
    return (
        365
        * volume
        * density
        * expansion.named("expansion_factor", symbol="K_E", source=source)
        * saturation.named("saturation_factor", symbol="K_S", source=source)
    )


def _filling(inputs: TankInputs, table: str, density: Traced, turnover_factor: Traced) -> Traced:
    filling = density * inputs.throughput_m3 * turnover_factor
    return filling * inputs.factors[f"{table}/k_p/crude"] if inputs.is_crude else filling


def _vent_correction(inputs: TankInputs, vapour: Vapour, over_mbar: Traced, k_n: Traced) -> Traced:
    """Compute the share of the filling loss that passes a valve's setting.

    K_B = (P_A / K_N − P) / (P_BP + P_A − P), at most 1, for a tank that rests at P_A.
    """
    air, pressure = inputs.weather._pressure_kpa, vapour.pressure_kpa
    correction = minimum((air / k_n - pressure) / (over_mbar / 10 + air - pressure), 1)
    return correction.named("vent_correction", symbol="K_B", source=_AP_42)
