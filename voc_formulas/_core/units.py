"""Units are part of names: ``usable_volume_m3`` is in m³."""

from functools import cache

_UNIT_BY_SUFFIX = {
    "kg": "kg",
    "kg_a": "kg/a",
    "kg_h": "kg/h",
    "kg_m2": "kg/m²",
    "kg_m_a": "kg/(m·a)",
    "kg_m3": "kg/m³",
    "kg_m3_d": "kg/(m³·d)",
    "kg_kmol": "kg/kmol",
    "kmol_a": "kmol/a",
    "kmol_m_a": "kmol/(m·a)",
    "kmol_m_d": "kmol/(m·d)",
    "g_h": "g/h",
    "g_m3": "g/m³",
    "mg_m3": "mg/m³",
    "m": "m",
    "m2": "m²",
    "m3": "m³",
    "m3_h": "m³/h",
    "m_s": "m/s",
    "h": "h",
    "hours": "h",
    "days": "d",
    "mbar": "mbar",
    "hpa": "hPa",
    "kpa": "kPa",
    "k": "K",
    "t": "t",
    "km_h": "km/h",
    "g_mol": "g/mol",
    "j_mol_k": "J/(mol·K)",
    "m_m2": "m/m²",
    "m3_m2": "m³/m²",
    "pct": "%",
    "ppm": "ppm",
    "hours_a": "h/a",
    "m3_a": "m³/a",
    "kg_point_a": "kg/a",
    "c": "°C",
    "j_cm2_day": "J/(cm²·d)",
    "w_m2": "W/m²",
    "latitude": "° N",
    "longitude": "° E",
}


@cache
def unit_of(name: str) -> str:
    """The unit that the name ends in; nothing for a pure number."""
    suffixes = [suffix for suffix in _UNIT_BY_SUFFIX if f"_{name}".endswith(f"_{suffix}")]
    return _UNIT_BY_SUFFIX[max(suffixes, key=len)] if suffixes else ""
