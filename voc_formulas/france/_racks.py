"""Articles 40 and 41 and annex 2 of the 2011 order. Pressures are those at 20 °C."""

from bisect import bisect_left

from voc_formulas._core.ranges import Appraisal, checked
from voc_formulas._core.sources import order_2011
from voc_formulas._core.traced import Traced
from voc_formulas.france._storage import Category, just_above, reduced_kg


def loading_quantified_above_t(
    vapour_pressure_kpa: float, category: Category = "B"
) -> Traced | None:
    """The tonnes a year, loaded by land or river, above which emissions are quantified (40).

    >>> loading_quantified_above_t(45), loading_quantified_above_t(0.05, "C")
    (2500.0, None)
    """
    if category not in ("A", "B"):
        return None
    tonnes = (50_000, 10_000, 5000, 2500)[bisect_left((1.5, 13, 25), vapour_pressure_kpa)]
    return _tonnes(500 if category == "A" else tonnes, "article 40")


def loading_recovered_above_t(
    vapour_pressure_kpa: float, category: Category = "B", *, by_river: bool = False
) -> Traced | None:
    """The tonnes a year above which vapours must be recovered or treated (article 41-3).

    These are the figures in force since 2020. From 6 to 13 kPa they are a new installation's; an
    existing one's are set by its permit. None where the article sets none.

    >>> loading_recovered_above_t(45), loading_recovered_above_t(45, by_river=True)
    (10000.0, 150000.0)
    """
    if category != "A" and (category != "B" or vapour_pressure_kpa <= 6):
        return None
    tonnes = (50_000, 20_000, 10_000)[bisect_left((13, 25), vapour_pressure_kpa)]
    return _tonnes(150_000 if by_river else 5000 if category == "A" else tonnes, "article 41-3")


def terminal_recovered_from_t(*, by_river: bool = False) -> Traced:
    """The tonnes of gasoline a year from which an existing terminal needs a VRU (annex 2, B1).

    >>> terminal_recovered_from_t()
    5000.0
    """
    return _tonnes(150_000 if by_river else 5000, "annexe 2, B1")


def loading_residual(
    residual_kg: float, reference_kg: float, *, loaded_t: float, recovered_above_t: float
) -> Appraisal:
    """Above that tonnage, at most 10 % of what loading without recovery would emit (41-2).

    >>> loading_residual(150, 1000, loaded_t=12_000, recovered_above_t=10_000).met
    False
    """
    return Appraisal(
        checked(residual_kg, "voc_kg", "L"),
        reduced_kg(reference_kg, 90, order_2011("article 41-2")),
        mass_flow=checked(loaded_t, "loaded_t", "m"),
        applies_from=_tonnes(just_above(recovered_above_t), "article 41-3"),
    )


def _tonnes(value: float, section: str) -> Traced:
    return Traced.given(value, "threshold_t", source=order_2011(section))
