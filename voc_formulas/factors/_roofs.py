"""Rim seals, decks, walls and vents: AP-42's tables 7.1-8, -10 and -16, and annexes 3 and 4.

Annex 4's own tables are images in the Journal officiel. AP-42's, converted, stand in for them.
"""

from collections.abc import Iterator

from voc_formulas._core.sources import (
    BARREL_M3,
    FOOT_M,
    MPH_M_S,
    POUND_KG,
    PSI_KPA,
    ap_42,
    order_2010,
)
from voc_formulas.factors._entry import Entry, row

# Fit and shell, then seal: K_Ra in lbmol/(ft·a), K_Rb in lbmol/(mph^n·ft·a), n.
RIM_SEALS = {
    "average/welded": {
        "shoe/none": (5.8, 0.3, 2.1),
        "shoe/shoe-mounted": (1.6, 0.3, 1.6),
        "shoe/rim-mounted": (0.6, 0.4, 1.0),
        "liquid/none": (1.6, 0.3, 1.5),
        "liquid/weather-shield": (0.7, 0.3, 1.2),
        "liquid/rim-mounted": (0.3, 0.6, 0.3),
        "vapour/none": (6.7, 0.2, 3.0),
        "vapour/weather-shield": (3.3, 0.1, 3.0),
        "vapour/rim-mounted": (2.2, 0.003, 4.3),
    },
    "average/riveted": {
        "shoe/none": (10.8, 0.4, 2.0),
        "shoe/shoe-mounted": (9.2, 0.2, 1.9),
        "shoe/rim-mounted": (1.1, 0.3, 1.5),
    },
    "tight/welded": {
        "shoe/none": (1.5, 0.4, 1.9),
        "shoe/shoe-mounted": (1.0, 0.4, 1.5),
        "shoe/rim-mounted": (0.4, 0.4, 1.0),
        "liquid/none": (1.0, 0.08, 1.8),
        "liquid/weather-shield": (0.4, 0.2, 1.3),
        "liquid/rim-mounted": (0.2, 0.4, 0.4),
        "vapour/none": (5.6, 0.2, 2.4),
        "vapour/weather-shield": (2.8, 0.1, 2.3),
        "vapour/rim-mounted": (2.2, 0.02, 2.6),
    },
}
# bbl per 1000 ft², for crude oil and for all else.
CLINGAGE = {"light-rust": (0.006, 0.0015), "dense-rust": (0.03, 0.0075), "gunite": (0.6, 0.15)}
# ft of seam per ft² of deck.
DECK_SEAMS = {
    "sheet-5ft": 0.2,
    "sheet-6ft": 0.17,
    "sheet-7ft": 0.14,
    "panel-5x7.5ft": 0.33,
    "panel-5x12ft": 0.28,
}
COLUMN_DIAMETERS_FT = {"built-up": 1.1, "pipe": 0.7, "unknown": 1.0}
SEALS = tuple(RIM_SEALS["average/welded"])
DECK_CONSTRUCTIONS = tuple(DECK_SEAMS)

_PER_FOOT = POUND_KG / FOOT_M
_RIM_COLUMNS = {"K_RA": "rim_loss_kmol_m_a", "K_RB": "rim_wind_factor", "n": "wind_exponent"}


def entries() -> Iterator[Entry]:
    for build, seals in RIM_SEALS.items():
        for seal, (still, windy, exponent) in seals.items():
            values = (still * _PER_FOOT, windy * _PER_FOOT / MPH_M_S**exponent, exponent)
            yield from row(f"seal/{build}/{seal}", _RIM_COLUMNS, values, ap_42("table 7.1-8"))
    for wall, barrels in CLINGAGE.items():
        for stock, value in zip(("crude", "other"), barrels, strict=True):
            film = value * BARREL_M3 / (1000 * FOOT_M**2)
            source = ap_42("table 7.1-10")
            yield Entry(f"clingage/{stock}/{wall}", film, "clingage_m3_m2", "C", source)
    for deck, feet in DECK_SEAMS.items():
        source = ap_42("table 7.1-16")
        yield Entry(f"deck-seams/{deck}", feet / FOOT_M, "deck_seams_m_m2", "S_D", source)
    for column, feet in COLUMN_DIAMETERS_FT.items():
        source = ap_42("7.1.3.2", "one-source")
        yield Entry(f"column/{column}", feet * FOOT_M, "column_diameter_m", "F_C", source)
    yield from _constants()


def _constants() -> Iterator[Entry]:
    fixed, floating = order_2010("annexe 3, C"), order_2010("annexe 4, C")
    saturation = "vented_saturation_constant"
    yield Entry("annex-3/roof-slope", 0.0625, "roof_slope", "P_T0", fixed)
    yield Entry("annex-3/vent", 2, "vent_setting_mbar", "P_S", fixed)
    yield Entry("annex-3/k_s", 0.0252, saturation, "k", order_2010("annexe 3, C.4", "rebuilt"))
    yield Entry("annex-3/k_p/crude", 0.75, "product_factor", "K_P", order_2010("annexe 3, D"))
    yield Entry("annex-4/k_c/crude", 0.4, "product_factor", "K_C", floating)
    yield Entry("annex-4/k_v", 0.7, "wind_correction", "K_V", floating)
    yield Entry("annex-4/k_d", 0.5, "seam_loss_kmol_m_a", "K_D", floating)
    yield Entry("annex-4/s_d", 0.65, "deck_seams_m_m2", "S_D", floating)
    fixed, floating = ap_42("7.1.3.1"), ap_42("7.1.3.2")
    yield Entry("ap-42/roof-slope", 0.0625, "roof_slope", "P_T0", fixed)
    yield Entry("ap-42/vent", 0.03 * PSI_KPA * 10, "vent_setting_mbar", "P_S", fixed)
    yield Entry("ap-42/k_s", 0.053 / PSI_KPA / FOOT_M, saturation, "k", fixed)
    yield Entry("ap-42/k_p/crude", 0.75, "product_factor", "K_P", fixed)
    yield Entry("ap-42/k_c/crude", 0.4, "product_factor", "K_C", floating)
    yield Entry("ap-42/k_v", 0.7, "wind_correction", "K_V", floating)
    yield Entry("ap-42/k_d", 0.14 * _PER_FOOT, "seam_loss_kmol_m_a", "K_D", floating)
    yield Entry("ap-42/s_d", 0.2 / FOOT_M, "deck_seams_m_m2", "S_D", floating)
