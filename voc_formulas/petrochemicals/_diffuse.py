"""Evaporation from an oil separator: annex 1 of the SME guide."""

from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import sme_guide
from voc_formulas._core.traced import Traced

_SOURCE = sme_guide("annexe 1")


def litchfield_pct(
    air_temperature_c: float, water_temperature_c: float, ten_pct_point_c: float
) -> Traced:
    """0.0319 T_air − 0.0286 T_10% + 0.2145 T_water − 6.6339, in °F: the % of the oil that is lost.

    A result below 0 or above 100 is outside the range. The guide's example, which it prints as 3.9:

    >>> round(litchfield_pct(12.8, 23.9, 121.1), 2)
    4.06
    """
    air = 1.8 * checked(air_temperature_c, "air_temperature_c", "t_A", at_least=-60) + 32
    water = 1.8 * checked(water_temperature_c, "water_temperature_c", "t_W", at_most=100) + 32
    boiling = 1.8 * checked(ten_pct_point_c, "ten_pct_point_c", "t_10") + 32
    share = 0.0319 * air - 0.0286 * boiling + 0.2145 * water - 6.6339
    share = share.named("evaporated_pct", symbol="s", source=_SOURCE)
    return checked(share, "evaporated_pct", "s", at_most=100)


def separator_kg(oil_m3: float, evaporated_pct: float, density_kg_m3: float) -> Traced:
    """That share of the oil that enters, at the oil's density.

    >>> separator_kg(1000, 4, 800)
    32000.0
    """
    share = checked(evaporated_pct, "evaporated_pct", "s", at_most=100) / 100
    density = checked(density_kg_m3, "density_kg_m3", "D_L", above=0)
    mass = share * checked(oil_m3, "oil_m3", "V") * density
    return mass.named("separator_kg", symbol="E", source=_SOURCE)
