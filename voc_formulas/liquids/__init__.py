"""What is stored or loaded: a liquid, and the vapour above it at a given temperature."""

from voc_formulas.factors._liquids import COMPOUNDS as _COMPOUNDS
from voc_formulas.factors._liquids import PETROLEUM as _PETROLEUM
from voc_formulas.liquids._liquid import Liquid, ProductClass, Vapour, condensed_vapour_kg_m3
from voc_formulas.liquids._mixtures import by_components
from voc_formulas.liquids._petroleum import by_name, by_rvp, by_vapour_pressure

COMPOUNDS = tuple(_COMPOUNDS)
"""The names that ``by_components`` knows."""
PETROLEUM_LIQUIDS = tuple(_PETROLEUM)
"""The names that ``by_name`` knows."""

__all__ = [
    "COMPOUNDS",
    "PETROLEUM_LIQUIDS",
    "Liquid",
    "ProductClass",
    "Vapour",
    "by_components",
    "by_name",
    "by_rvp",
    "by_vapour_pressure",
    "condensed_vapour_kg_m3",
]
