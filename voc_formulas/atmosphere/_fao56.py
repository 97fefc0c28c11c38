"""Air pressure and solar radiation where they are not measured, by FAO-56.

Allen, Pereira, Raes and Smith, Crop evapotranspiration, FAO Irrigation and Drainage Paper 56, 1998.
"""

import math

from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import Citation
from voc_formulas._core.traced import Traced

_SOLAR_CONSTANT_J_CM2_MIN = 8.20
_CLEAR_SKY_SHARE = 0.75
_INLAND_COEFFICIENT = 0.16


def pressure_at_elevation(elevation_m: float) -> Traced:
    """P = 1013 · ((293 − 0.0065 z) / 293)^5.26 in hPa (equation 7), from −500 to 5000 m.

    >>> round(pressure_at_elevation(1800))  # example 2: 81.8 kPa
    818
    """
    z = checked(elevation_m, "elevation_m", "z", at_least=-500, at_most=5000)
    pressure = 1013 * ((293 - 0.0065 * z) / 293) ** 5.26
    return pressure.named("pressure_hpa", symbol="P", source=Citation("FAO-56", "equation 7"))


def sun_above_the_air(latitude: float, day_of_year: int) -> tuple[float, float]:
    """Extraterrestrial radiation in J/cm² and daylight in minutes (equations 21 to 25 and 34).

    >>> [round(figure) for figure in sun_above_the_air(-20, 246)]  # examples 8 and 9
    [3219, 700]
    """
    phi, season = math.radians(latitude), 2 * math.pi * day_of_year / 365
    nearness = 1 + 0.033 * math.cos(season)
    delta = 0.409 * math.sin(season - 1.39)
    sunset = math.acos(max(-1.0, min(1.0, -math.tan(phi) * math.tan(delta))))
    height = sunset * math.sin(phi) * math.sin(delta)
    height += math.cos(phi) * math.cos(delta) * math.sin(sunset)
    minutes_per_radian = 24 * 60 / math.pi
    radiation = minutes_per_radian * _SOLAR_CONSTANT_J_CM2_MIN * nearness * height
    return radiation, minutes_per_radian * sunset


def radiation_from_sunshine(latitude: float, day_of_year: int, sunshine_min: float) -> float:
    """Rs = (0.25 + 0.50 n/N) · Ra in J/cm² (equation 35).

    >>> round(radiation_from_sunshine(-22.9, 135, 7.1 * 60), -1)  # example 10: 14.5 MJ/m²
    1450.0
    """
    above, daylight_min = sun_above_the_air(latitude, day_of_year)
    return (0.25 + 0.50 * min(sunshine_min / daylight_min, 1)) * above if daylight_min else 0.0


def radiation_from_temperatures(
    latitude: float, day_of_year: int, tmax_c: float, tmin_c: float
) -> float:
    """Rs = 0.16 · √(Tmax − Tmin) · Ra in J/cm², inland and at most a clear sky's (equation 50).

    >>> round(radiation_from_temperatures(45.72, 196, 26.6, 14.8), -1)  # example 15: 22.3 MJ/m²
    2230.0
    """
    share = _INLAND_COEFFICIENT * math.sqrt(max(tmax_c - tmin_c, 0))
    return min(share, _CLEAR_SKY_SHARE) * sun_above_the_air(latitude, day_of_year)[0]
