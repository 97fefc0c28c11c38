"""Paints: solar absorptance (annex 3; AP-42's table 7.1-6) and colour coefficients (annex 2)."""

from collections.abc import Iterator

from voc_formulas._core.sources import ap_42, order_1986, order_2010
from voc_formulas.factors._entry import Entry

# New, average and aged. Annex 3 has the first and last as good and poor, and differs for rust.
ABSORPTANCE = {
    "white": (0.17, 0.25, 0.34),
    "aluminium-specular": (0.39, 0.44, 0.49),
    "aluminium-diffuse": (0.6, 0.64, 0.68),
    "bare-aluminium": (0.1, 0.12, 0.15),
    "cream": (0.35, 0.42, 0.49),
    "tan": (0.43, 0.49, 0.55),
    "brown": (0.58, 0.62, 0.67),
    "light-grey": (0.54, 0.58, 0.63),
    "medium-grey": (0.68, 0.71, 0.74),
    "dark-green": (0.89, 0.9, 0.91),
    "red-primer": (0.89, 0.9, 0.91),
    "rust": (0.38, 0.44, 0.5),
    "black": (0.97, 0.97, 0.97),
}
_ANNEX_3_RUST = (0.43, 0.55)
_COLOUR_COEFFICIENT = {
    "aluminium-specular": 1.1,
    "aluminium-medium": 1.2,
    "aluminium-diffuse": 1.4,
    "bare-aluminium": 0.8,
    "gloss-white": 0.8,
    "white": 1.0,
    "tan": 1.4,
    "cream": 1.1,
    "worn-cream": 1.2,
    "light-grey": 1.4,
    "medium-grey": 1.5,
    "worn-medium-grey": 1.6,
    "dark-grey": 1.7,
    "black": 1.8,
    "red-primer": 1.7,
    "dark-green": 1.7,
}
_COLOUR_1986 = {"white": 1.0, "aluminium": 1.2, "black": 1.83, "other": 1.6}
PAINTS = tuple(ABSORPTANCE | _COLOUR_COEFFICIENT)


def entries() -> Iterator[Entry]:
    alpha = ("solar_absorptance", "α")
    for paint, values in ABSORPTANCE.items():
        for condition, value in zip(("good", "average", "poor"), values, strict=True):
            yield Entry(f"ap-42/paint/{paint}/{condition}", value, *alpha, ap_42("table 7.1-6"))
        legal = _ANNEX_3_RUST if paint == "rust" else values[::2]
        for condition, value in zip(("good", "poor"), legal, strict=True):
            source = order_2010("annexe 3, C.2")
            yield Entry(f"annex-3/paint/{paint}/{condition}", value, *alpha, source)
    colour = ("paint_factor", "C")
    for paint, value in _COLOUR_COEFFICIENT.items():
        yield Entry(f"annex-2/colour/{paint}", value, *colour, order_2010("annexe 2, 3"))
    for paint, value in _COLOUR_1986.items():
        yield Entry(f"order-1986/colour/{paint}", value, *colour, order_1986("annexe I"))
