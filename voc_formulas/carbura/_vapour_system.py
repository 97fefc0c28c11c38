"""The vapour recovery unit and the safety valve: sections 3.3 and 3.4."""

from voc_formulas._core.ranges import checked
from voc_formulas._core.traced import Traced
from voc_formulas.carbura._citations import Edition, cite, published_constant

_LEAP_YEAR_HOURS = 8784


def vru_voc_kg_h(capacity_m3_h: float, voc_g_m3: float, *, edition: Edition = "v17") -> Traced:
    """The VOC that a running VRU lets out: capacity × 2/3 × concentration (3.3).

    >>> round(vru_voc_kg_h(900, 0.11), 3)
    0.066
    """
    flow = _outlet_m3_h(capacity_m3_h, edition) * checked(voc_g_m3, "voc_g_m3", "c_VOC") / 1000
    return flow.named("vru_voc_kg_h", symbol="m_VOC", source=cite("3.3", edition))


def vru_benzene_g_h(
    capacity_m3_h: float, benzene_mg_m3: float, *, edition: Edition = "v17"
) -> Traced:
    """The benzene that a running VRU lets out, by the same rule as its VOC (3.3).

    >>> round(vru_benzene_g_h(900, 0.8), 2)
    0.48
    """
    concentration = checked(benzene_mg_m3, "benzene_mg_m3", "c_B")
    flow = _outlet_m3_h(capacity_m3_h, edition) * concentration / 1000
    return flow.named("vru_benzene_g_h", symbol="m_B", source=cite("3.3", edition))


def vru_voc_kg(
    run_hours: float, capacity_m3_h: float, voc_g_m3: float, *, edition: Edition = "v17"
) -> Traced:
    """Hours × capacity × 2/3 × concentration, for up to a year's hours (3.3).

    >>> round(vru_voc_kg(2000, 900, 0.11), 1)
    132.0
    """
    mass = _run_hours(run_hours) * vru_voc_kg_h(capacity_m3_h, voc_g_m3, edition=edition)
    return mass.named("vru_voc_kg", symbol="L_VRU", source=cite("3.3", edition))


def vru_benzene_kg(
    run_hours: float, capacity_m3_h: float, benzene_mg_m3: float, *, edition: Edition = "v17"
) -> Traced:
    """The benzene within the VRU's VOC, for up to a year's hours (3.3).

    >>> round(vru_benzene_kg(2000, 900, 0.8), 2)
    0.96
    """
    flow_g_h = vru_benzene_g_h(capacity_m3_h, benzene_mg_m3, edition=edition)
    mass = _run_hours(run_hours) * flow_g_h / 1000
    return mass.named("vru_benzene_kg", symbol="B_VRU", source=cite("3.3", edition))


def system_gas_volume_m3(
    fixed_gas_volume_m3: float, holder_content_m3: float, *, edition: Edition = "v17"
) -> Traced:
    """V₁, all the gas in the system: pipework and tank vapour space, plus the holder's (3.4).

    >>> system_gas_volume_m3(4200, 1500)
    5700.0
    """
    fixed = checked(fixed_gas_volume_m3, "fixed_gas_volume_m3", "V_fix")
    volume = fixed + checked(holder_content_m3, "holder_content_m3", "V_G")
    return volume.named("gas_volume_m3", symbol="V_1", source=cite("3.4", edition))


def holder_content_m3(usable_volume_m3: float, fill_pct: float) -> Traced:
    """The gas in the holder. A level gauge may read a little past its end: up to 110 %.

    >>> holder_content_m3(3000, 50)
    1500.0
    """
    fill = checked(fill_pct, "fill_pct", "φ", at_most=110)
    content = checked(usable_volume_m3, "usable_volume_m3", "V", above=0) * fill / 100
    return content.named("holder_content_m3", symbol="V_G")


def valve_opening_kg(
    gas_volume_m3: float,
    *,
    opening_pressure_mbar: float | None = None,
    closing_pressure_mbar: float | None = None,
    edition: Edition = "v17",
) -> Traced:
    """One opening of the safety valve: V₁ × (1 − p₁/p₂) × 1 kg/m³ (3.4, table 4).

    p₁/p₂ is the paper's 1013/1014, unless both gauge pressures are given.

    >>> round(valve_opening_kg(5000), 2)
    4.93
    """
    source = cite("3.4", edition)
    if opening_pressure_mbar is None or closing_pressure_mbar is None:
        closing = published_constant(1013, "absolute_closing_pressure_mbar", "p_1", "3.4", edition)
        opening = published_constant(1014, "absolute_opening_pressure_mbar", "p_2", "3.4", edition)
    else:
        air = published_constant(1013, "atmospheric_pressure_mbar", "p_A", "3.1.3", edition)
        opens = checked(opening_pressure_mbar, "opening_pressure_mbar", "Δp_2", above=0)
        closes = checked(closing_pressure_mbar, "closing_pressure_mbar", "Δp_1", at_most=opens)
        closing = (air + closes).named("absolute_closing_pressure_mbar", symbol="p_1")
        opening = (air + opens).named("absolute_opening_pressure_mbar", symbol="p_2")
    load = published_constant(1, "vapour_load_kg_m3", "c", "3.4", edition)
    mass = checked(gas_volume_m3, "gas_volume_m3", "V_1") * (1 - closing / opening) * load
    return mass.named("valve_opening_kg", symbol="L_SV", source=source)


def _outlet_m3_h(capacity_m3_h: float, edition: Edition) -> Traced:
    # A third of what goes in is gasoline vapour, which stays behind.
    share = published_constant(2 / 3, "vru_outlet_share", "r", "3.3", edition)
    return checked(capacity_m3_h, "capacity_m3_h", "q", above=0) * share


def _run_hours(run_hours: float) -> Traced:
    return checked(run_hours, "run_hours", "t", at_most=_LEAP_YEAR_HOURS)
