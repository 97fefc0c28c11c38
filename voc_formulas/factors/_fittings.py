"""Deck fittings: AP-42's table 7.1-12, which stands in for annex 4's table 2."""

from collections.abc import Iterator

from voc_formulas._core.sources import MPH_M_S, POUND_KG, Confidence, ap_42
from voc_formulas.factors._entry import Entry

# K_Fa in lbmol/a, then, where the wind matters, K_Fb in lbmol/(mph^m·a) and m.
_CORROBORATED: dict[str, tuple[float, ...]] = {
    "access-hatch/bolted-gasketed": (1.6,),
    "access-hatch/unbolted-ungasketed": (36, 5.9, 1.2),
    "access-hatch/unbolted-gasketed": (31, 5.2, 1.3),
    "column-well/pipe-cover-ungasketed": (31,),
    "column-well/pipe-cover-gasketed": (25,),
    "column-well/pipe-fabric-sleeve": (10,),
    "column-well/builtup-cover-ungasketed": (51,),
    "column-well/builtup-cover-gasketed": (33,),
    "gauge-hatch/slit-fabric": (12,),
    "gauge-hatch/weighted-ungasketed": (2.3,),
    "ladder-well/gasketed": (56,),
    "leg-any/fixed": (0,),
    "leg-internal-deck/adjustable": (7.9,),
    "stub-drain/one-inch": (1.2,),
    "vacuum-breaker/ungasketed": (7.8, 0.01, 4),
}
_WIND_FROM_ONE_SOURCE: dict[str, tuple[float, ...]] = {
    "gauge-float-well/unbolted-ungasketed": (14, 5.4, 1.1),
    "gauge-hatch/weighted-gasketed": (0.47, 0.02, 0.97),
    "guidepole-unslotted/gasketed-sleeve": (8.6, 12, 0.81),
    "vacuum-breaker/gasketed": (6.2, 1.2, 0.94),
}
_ONE_SOURCE: dict[str, tuple[float, ...]] = {
    "guidepole-slotted/cover-only": (43, 270, 1.4),
    "guidepole-slotted/float": (31, 36, 2),
    "guidepole-slotted/gasketed-wiper": (41, 48, 1.4),
    "guidepole-slotted/gasketed-sleeve": (11, 46, 1.4),
    "guidepole-slotted/gasketed-sleeve-wiper": (8.3, 4.4, 1.6),
    "guidepole-slotted/gasketed-float-wiper": (21, 7.9, 1.8),
    "guidepole-slotted/gasketed-float-sleeve-wiper": (11, 9.9, 0.89),
    "guidepole-slotted/flexible-enclosure": (21, 7.9, 1.8),
    "guidepole-unslotted/ungasketed": (31, 150, 1.4),
    "guidepole-unslotted/ungasketed-sleeve": (25, 2.2, 2.1),
    "guidepole-unslotted/gasketed": (25, 13, 2.2),
    "guidepole-unslotted/gasketed-wiper": (14, 3.7, 0.78),
    "ladder-well/ungasketed": (98,),
    "leg-centre-or-double-deck/gasketed": (0.53, 0.11, 0.13),
    "leg-centre-or-double-deck/ungasketed": (0.82, 0.53, 0.14),
    "leg-centre-or-double-deck/sock": (0.49, 0.16, 0.14),
    "leg-pontoon-area/ungasketed": (2, 0.37, 0.91),
    "leg-pontoon-area/gasketed": (1.3, 0.08, 0.65),
    "leg-pontoon-area/sock": (1.2, 0.14, 0.65),
    "rim-vent/gasketed": (0.71, 0.1, 1),
    "rim-vent/ungasketed": (0.68, 1.8, 1),
}
_UNVERIFIED: dict[str, tuple[float, ...]] = {
    "gauge-float-well/unbolted-gasketed": (4.3, 17, 0.38),
    "gauge-float-well/bolted-gasketed": (2.8,),
    "deck-drain/open": (1.5, 0.21, 1.7),
    "deck-drain/90pct-closed": (1.8, 0.14, 1.1),
    "ladder-guidepole-well/ungasketed": (98,),
    "ladder-guidepole-well/ladder-sleeve-ungasketed": (65,),
    "ladder-guidepole-well/ladder-sleeve-gasketed": (60,),
}
# Each with the confidence of its still-air factor and of its wind factors.
_GROUPS: tuple[tuple[dict[str, tuple[float, ...]], Confidence, Confidence], ...] = (
    (_CORROBORATED, "corroborated", "corroborated"),
    (_WIND_FROM_ONE_SOURCE, "corroborated", "one-source"),
    (_ONE_SOURCE, "one-source", "one-source"),
    (_UNVERIFIED, "unverified", "unverified"),
)
FITTINGS = tuple(sorted(name for table, _, _ in _GROUPS for name in table))


def entries() -> Iterator[Entry]:
    for table, in_still_air, in_wind in _GROUPS:
        for fitting, (still, *wind) in table.items():
            prefix, source = f"fitting/{fitting}", ap_42("table 7.1-12", in_still_air)
            yield Entry(f"{prefix}/k_fa", still * POUND_KG, "fitting_loss_kmol_a", "K_FA", source)
            windy, exponent = wind or (0, 0)
            windy, source = windy * POUND_KG / MPH_M_S**exponent, ap_42("table 7.1-12", in_wind)
            yield Entry(f"{prefix}/k_fb", windy, "fitting_wind_factor", "K_FB", source)
            yield Entry(f"{prefix}/m", exponent, "wind_exponent", "m", source)
