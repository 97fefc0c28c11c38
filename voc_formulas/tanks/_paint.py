"""From a tank's paint to the coefficient that each method has for it."""

from voc_formulas._core.traced import Traced
from voc_formulas.factors._paints import ABSORPTANCE
from voc_formulas.tanks._inputs import TankInputs

# Annex 2's finer shades, as the tables of absorptance know them.
_SHADES = {
    "gloss-white": ("white", None),
    "worn-cream": ("cream", "poor"),
    "worn-medium-grey": ("medium-grey", "poor"),
}


def absorptance(inputs: TankInputs, table: str) -> Traced:
    """Return the stated solar absorptance, or that of the tank's paint.

    Annex 3 knows no average condition: AP-42's table gives that one.
    """
    if inputs.has("solar_absorptance") or inputs.tank.paint is None:
        return inputs.number("solar_absorptance")
    paint, condition = _SHADES.get(inputs.tank.paint, (inputs.tank.paint, None))
    if paint not in ABSORPTANCE:
        return inputs.number("solar_absorptance")
    condition = condition or inputs.choice("paint_condition", "good")
    return inputs.factors[
        f"{'ap-42' if condition == 'average' else table}/paint/{paint}/{condition}"
    ]


def annex_2_colour(inputs: TankInputs) -> Traced:
    if inputs.has("paint_factor"):
        return inputs.number("paint_factor")
    factor_id = f"annex-2/colour/{_paint(inputs)}"
    return (
        inputs.factors[factor_id] if factor_id in inputs.factors else inputs.number("paint_factor")
    )


def colour_1986(inputs: TankInputs) -> Traced:
    if inputs.has("paint_factor"):
        return inputs.number("paint_factor")
    paint = _paint(inputs)
    family = next((name for name in ("white", "aluminium", "black") if name in paint), "other")
    return inputs.factors[f"order-1986/colour/{family}"]


def _paint(inputs: TankInputs) -> str:
    """Return the tank's paint, or else the one paint that has its absorptance when new."""
    fitting = [name for name, row in ABSORPTANCE.items() if row[0] == inputs.tank.solar_absorptance]
    return (
        inputs.choice("paint", fitting[0])
        if len(fitting) == 1
        else inputs.required("paint", "white")
    )
