"""Loading: annex 1 of the 2011 order, and AP-42 and CONCAWE as the SME guide prints them."""

from collections.abc import Iterator

from voc_formulas._core.sources import order_2011, sme_guide
from voc_formulas.factors._entry import Entry

_ARRIVALS = ("washed", "degassed", "emptied", "vapour-balanced")
# S by arrival. "land" is road and rail.
_ANNEX_1: dict[str, tuple[float | None, ...]] = {
    "land/top": (0.5, 0.5, 0.6, 1),
    "land/bottom": (0.5, 0.5, 0.5, 1),
    "barge/bottom": (None, 0.25, 0.45, 0.45),
}
_AP_42 = {"land/submerged": (0.5, 0.5, 0.6, 1), "land/splash": (1.45, 1.45, 1.45, 1)}
_AP_42_VESSELS = {"ship/submerged": 0.2, "barge/submerged": 0.5}
# The guide gives under 0.01 after a product that is not volatile; saturation is 1 by definition.
_PRELOADING = (0.01, 0.01, 0.15, 1)
_SPLASH = {
    "road/top": 0.15,
    "road/bottom": 0.13,
    "road/splash": 0.4,
    "rail/top": 0.18,
    "rail/splash": 0.51,
}


def entries() -> Iterator[Entry]:
    saturation, guide = ("saturation_factor", "S"), sme_guide("annexe 2, 3")
    for way, values in _ANNEX_1.items():
        for arrival, value in zip(_ARRIVALS, values, strict=True):
            if value is not None:
                source = order_2011("annexe 1, C")
                yield Entry(f"annex-1/{way}/{arrival}", value, *saturation, source)
    for way, four in _AP_42.items():
        for arrival, value in zip(_ARRIVALS, four, strict=True):
            yield Entry(f"ap-42/loading/{way}/{arrival}", value, *saturation, guide)
    for way, value in _AP_42_VESSELS.items():
        yield Entry(f"ap-42/loading/{way}", value, *saturation, guide)
    guide = sme_guide("annexe 2, 1")
    for arrival, value in zip(_ARRIVALS, _PRELOADING, strict=True):
        yield Entry(f"concawe/c_p/{arrival}", value, "preloading_saturation", "C_p", guide)
    for way, value in _SPLASH.items():
        yield Entry(f"concawe/v_b/{way}", value, "splash_share", "V_b", guide)
    yield Entry("concawe/k", 0.45, "product_coefficient", "k", guide)
