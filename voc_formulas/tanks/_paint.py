"""From a tank's paint to the coefficient that each method has for it."""

from voc_formulas._core.traced import Traced
from voc_formulas.factors._paints import ABSORPTANCE
from voc_formulas.tanks._inputs import Case

# Annex 2's finer shades, as the tables of absorptance know them.
_SHADES = {
    "gloss-white": ("white", None),
    "worn-cream": ("cream", "poor"),
    "worn-medium-grey": ("medium-grey", "poor"),
}


def absorptance(case: Case, table: str) -> Traced:
    """Annex 3 knows no average condition: AP-42's table gives that one."""
    if case.has("solar_absorptance") or case.tank.paint is None:
        return case.number("solar_absorptance")
    paint, condition = _SHADES.get(case.tank.paint, (case.tank.paint, None))
    if paint not in ABSORPTANCE:
        return case.number("solar_absorptance")
    condition = condition or case.choice("paint_condition", "good")
    return case.factors[f"{'ap-42' if condition == 'average' else table}/paint/{paint}/{condition}"]


def annex_2_colour(case: Case) -> Traced:
    if case.has("paint_factor"):
        return case.number("paint_factor")
    factor_id = f"annex-2/colour/{_paint(case)}"
    return case.factors[factor_id] if factor_id in case.factors else case.number("paint_factor")


def colour_1986(case: Case) -> Traced:
    if case.has("paint_factor"):
        return case.number("paint_factor")
    paint = _paint(case)
    family = next((name for name in ("white", "aluminium", "black") if name in paint), "other")
    return case.factors[f"order-1986/colour/{family}"]


def _paint(case: Case) -> str:
    """Where only an absorptance is stated, the one paint that has it when new."""
    fitting = [name for name, row in ABSORPTANCE.items() if row[0] == case.tank.solar_absorptance]
    return (
        case.choice("paint", fitting[0]) if len(fitting) == 1 else case.required("paint", "white")
    )
