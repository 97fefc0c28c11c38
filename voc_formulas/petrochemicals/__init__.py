"""Stacks, leaks, separators and the emission control scheme (SME) of the French guide of 2005."""

from voc_formulas.petrochemicals._diffuse import litchfield_pct, separator_kg
from voc_formulas.petrochemicals._leaks import (
    Component,
    Correlation,
    Industry,
    LeakLevel,
    Readings,
    Service,
    average_kg,
    correlation_kg,
    extrapolated_kg,
    leak_no_leak_kg,
    leak_row,
    per_point_kg,
)
from voc_formulas.petrochemicals._limits import (
    GUIDE,
    Substance,
    carbon_concentration,
    ducted_target_kg,
    substance_concentration,
)
from voc_formulas.petrochemicals._stacks import ducted_kg, gas_volume_m3, nmvoc_mg_m3

__all__ = [
    "GUIDE",
    "Component",
    "Correlation",
    "Industry",
    "LeakLevel",
    "Readings",
    "Service",
    "Substance",
    "average_kg",
    "carbon_concentration",
    "correlation_kg",
    "ducted_kg",
    "ducted_target_kg",
    "extrapolated_kg",
    "gas_volume_m3",
    "leak_no_leak_kg",
    "leak_row",
    "litchfield_pct",
    "nmvoc_mg_m3",
    "per_point_kg",
    "separator_kg",
    "substance_concentration",
]
