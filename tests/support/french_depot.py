"""Parts of a small invented French depot, whose figures can be worked by hand."""

from tests.support.depots import HEAD, MOVEMENTS

STATED = "weather = { mean_tmax_c = 18, mean_tmin_c = 8, solar_j_cm2_day = 1200, pressure_hpa = 1000, mean_wind_m_s = 4 }\n"
SWISS = f"{HEAD}[years.2023]\n{STATED}"
FRANCE = SWISS.replace("carbura", "france")
FUEL = """
[products.fuel]
class = "gasoline"
density_kg_m3 = 740
vapour_molar_mass_g_mol = 66
vapour_pressure_kpa = 40
"""
FLOATING = """
[[tanks]]
id = "1"
type = "external-floating-roof"
product = "fuel"
usable_volume_m3 = 4000
diameter_m = 20
height_m = 14
paint = "white"
seal = "shoe/rim-mounted"
fittings = { "vacuum-breaker/gasketed" = 2 }
"""
FIXED = """
[[tanks]]
id = "2"
type = "fixed-roof"
product = "ethanol"
usable_volume_m3 = 1000
diameter_m = 10
height_m = 14
paint = "white"
"""
RACK = """
[[racks]]
id = "R1"
carrier = "road"
mode = "top"
arrival = "emptied"
"""
FLOWS = MOVEMENTS + "2023-03-01 08:00,1,in,3000\n2023-09-01 08:00,1,out,2000\n"
LOADS = "time,rack,product,volume_m3,temperature_c,arrival\n"
ONE_LOAD = LOADS + "2023-03-01 08:00,R1,fuel,1000,10,\n"
P_STAR = 0.4 / (1 + 0.6**0.5) ** 2
FLOATING_KG = (
    (0.8929 + 1.3316 * 4) * 20 + 2 * (2.8123 + 1.1602 * 2.8**0.94)
) * P_STAR * 66 + 4 * 2000 * 2.567e-6 * 740 / 20


def saturated_kg(volume_m3, temperature_c):
    return 40 * 66 * volume_m3 / (8.314 * (temperature_c + 273.15))
