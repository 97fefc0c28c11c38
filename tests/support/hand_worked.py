"""Equations of the French annexes and of AP-42, written out again without the project's code.

The weather is that of ``french_depot.STATED``: 18 and 8 °C, 1200 J/cm² a day and 100 kPa.
"""

import math

AIR_C = (18 + 8) / 2
# Annex 3, for white paint.
BULK_C = AIR_C + 3.33 * 0.17 - 0.55
SURFACE_C = 0.44 * AIR_C + 0.56 * BULK_C + 0.00387 * 0.17 * 1200
SWING_K = 0.72 * (18 - 8) + 0.0137 * 0.17 * 1200


def gasoline_kpa(rvp_kpa, temperature_c):
    """AP-42's correlation with a slope of 3."""
    ln_rvp, root = math.log(rvp_kpa / 6.894757), math.sqrt(3)
    a = 15.64 - 1.854 * root - (0.8742 - 0.328 * root) * ln_rvp
    b = 8742 - 1042 * root - (1049 - 179.4 * root) * ln_rvp
    return 6.894757 * math.exp(a - b / (1.8 * (temperature_c + 273.15)))


def vapour_kg_m3(pressure_kpa, temperature_c=SURFACE_C, molar_mass=66):
    return pressure_kpa * molar_mass / (8.314 * (temperature_c + 273.15))


def expansion(rvp_kpa, vents_kpa=0):
    """Annex 3's K_E."""
    warm, cool = (gasoline_kpa(rvp_kpa, SURFACE_C + sign * SWING_K / 4) for sign in (1, -1))
    headroom_kpa = 100 - gasoline_kpa(rvp_kpa, SURFACE_C)
    return SWING_K / (SURFACE_C + 273.15) + (warm - cool - vents_kpa) / headroom_kpa


def fixed_roof_kg(rvp_kpa, diameter_m, height_m, inflow_m3, vents_kpa, molar_mass=66):
    """Annex 3, for a half-full tank under a cone, with at most 36 turnovers."""
    pressure_kpa = gasoline_kpa(rvp_kpa, SURFACE_C)
    outage_m = height_m / 2 + 0.0625 * diameter_m / 2 / 3
    space_m3 = math.pi * diameter_m**2 / 4 * outage_m
    saturation = 1 / (1 + 0.0252 * pressure_kpa * outage_m)
    held_kg = space_m3 * vapour_kg_m3(pressure_kpa, SURFACE_C, molar_mass)
    breathing_kg = 365 * held_kg * expansion(rvp_kpa, vents_kpa) * saturation
    return breathing_kg + inflow_m3 * vapour_kg_m3(pressure_kpa, AIR_C, molar_mass)
