"""Air pressure and solar radiation where they are not measured."""

from voc_formulas.atmosphere._fao56 import (
    pressure_at_elevation,
    radiation_from_sunshine,
    radiation_from_temperatures,
)

__all__ = ["pressure_at_elevation", "radiation_from_sunshine", "radiation_from_temperatures"]
