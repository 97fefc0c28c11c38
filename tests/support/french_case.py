"""The invented French case, computed from the annexes' equations and AP-42's American tables."""

import math
from collections import defaultdict
from statistics import fmean

from tests.support.cases import rows
from tests.support.hand_worked import gasoline_kpa, vapour_kg_m3

LB, FT, MPH = 0.45359237, 0.3048, 0.44704
RVP_KPA, ABSORPTANCE = 72, 0.25


class _Climate:
    """Annex 3's state of the liquid on the mean weather of the days that begin with the prefix."""

    def __init__(self, prefix):
        days = rows("french", "weather", prefix)
        names = ("tmax_c", "tmin_c", "solar_j_cm2", "pressure_hpa", "wind_m_s")
        high, low, sun, hpa, self.wind_m_s = (fmean(float(day[n]) for day in days) for n in names)
        self.air_c, self.air_kpa = (high + low) / 2, hpa / 10
        bulk_c = self.air_c + 3.33 * ABSORPTANCE - 0.55
        self.surface_c = 0.44 * self.air_c + 0.56 * bulk_c + 0.00387 * ABSORPTANCE * sun
        self.swing_k = 0.72 * (high - low) + 0.0137 * ABSORPTANCE * sun
        self.kpa = gasoline_kpa(RVP_KPA, self.surface_c)
        self.kg_m3 = vapour_kg_m3(self.kpa, self.surface_c)

    def expansion(self, vents_kpa):
        ends_c = (self.surface_c + sign * self.swing_k / 4 for sign in (1, -1))
        warm, cool = (gasoline_kpa(RVP_KPA, each) for each in ends_c)
        by_pressure = (warm - cool - vents_kpa) / (self.air_kpa - self.kpa)
        return self.swing_k / (self.surface_c + 273.15) + by_pressure


def _moved_m3(tank, direction):
    own = (
        r for r in rows("french", "throughput") if (r["tank"], r["direction"]) == (tank, direction)
    )
    return sum(float(row["volume_m3"]) for row in own)


def _tanks(year):
    ratio, mph = year.kpa / year.air_kpa, year.wind_m_s / MPH
    kg_per_kmol = ratio / (1 + math.sqrt(1 - ratio)) ** 2 * 66
    film_kg_m2 = 0.0015 * 0.158987295 / (1000 * FT**2) * 750
    open_lbmol = (1.6 + 0.3 * mph**1.6) * 32 / FT + 1.6 + 2 * (6.2 + 1.2 * (0.7 * mph) ** 0.94)
    covered_kmol = (1.6 * 21 / FT + 1.6 + 20 * 7.9) * LB + 0.5 * 0.65 * 21**2
    outage_m = 12 - 7 + 0.0625 * 5 / 3
    breathed_m3 = (
        365 * math.pi * 25 * outage_m * year.expansion(0.4) / (1 + 0.0252 * year.kpa * outage_m)
    )
    return {
        "storage/tank/T1": open_lbmol * LB * kg_per_kmol
        + 4 * _moved_m3("T1", "out") * film_kg_m2 / 32,
        "storage/tank/T2": covered_kmol * kg_per_kmol
        + 4 * _moved_m3("T2", "out") * film_kg_m2 / 21 * (1 + FT / 21),
        "storage/tank/T3": breathed_m3 * year.kg_m3
        + _moved_m3("T3", "in") * vapour_kg_m3(year.kpa, year.air_c),
    }


def _events():
    april = _Climate("2023-04")
    saturated_kg = math.pi * 21**2 / 4 * 1.8 * april.kg_m3
    k_s = min(1 / (1 + 0.0252 * april.kpa * 1.8), 0.5)
    return {
        "storage/landing/T2": (3.5 * april.expansion(0) * k_s + 0.5) * saturated_kg,
        "storage/cleaning/T3": 0.5 * 900 * _Climate("2023-09").kg_m3,
    }


def _racks():
    lines, share = defaultdict(float), {"road": 1 * (1 - 0.97 * 0.98), "quay": 0.45}
    for row in rows("french", "loading"):
        degrees = float(row["temperature_c"] or _Climate(row["time"][:10]).air_c)
        kg = float(row["volume_m3"]) * vapour_kg_m3(gasoline_kpa(RVP_KPA, degrees), degrees)
        lines[f"loading/rack/{row['rack']}"] += share[row["rack"]] * kg
    return lines


def expected():
    year = _Climate("2023")
    lines = _tanks(year) | _events() | _racks()
    return {"lines": lines, "total_voc_kg": sum(lines.values()), "mean_wind_m_s": year.wind_m_s}
