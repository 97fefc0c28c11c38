"""Articles 47 to 50 of the 2010 order."""

import math
from bisect import bisect_left, bisect_right
from typing import Literal

from voc_formulas._core.ranges import Appraisal, checked
from voc_formulas._core.sources import Citation, order_2010
from voc_formulas._core.traced import Traced

Category = Literal["A", "B", "C", "D"]
"""Of a flammable liquid: A is extremely flammable, B has a flash point below 55 °C."""

_PRESSURES_KPA, _VOLUMES_M3 = (1.5, 6, 16, 25), (1500, 500, 100, 50, 10)
_DIAMETERS_M, _TURNOVERS = (15, 20, 25, 30, 40, 50, 80), (5, 10, 30)
# Per cent: a row per class of diameter, a column per class of turnovers.
_REDUCTIONS = {
    "48-1": (
        (75, 77, 80, 90),
        (80, 82, 85, 93),
        (85, 87, 90, 95),
        (87, 89, 92, 96),
        (89, 91, 94, 97),
        (91, 93, 96, 98),
        (92, 94, 97, 98.5),
        (93, 95, 98, 99),
    ),
    "48-2": (
        (75, 78, 85, 92),
        (80, 83, 88, 95),
        (87, 90, 92, 96),
        (89, 92, 94, 97),
        (92, 94, 96, 98),
        (94, 96, 97, 98.5),
        (96, 97, 98, 99),
        (98, 98.5, 99, 99.5),
    ),
}
_CAPACITY_M3, _EMISSION_KG, _HAZARDOUS_KG = 1500, 2000, 200


def just_above(bound: float) -> float:
    """Return the next float above a bound, for a rule that starts only when that is passed."""
    return math.nextafter(bound, math.inf)


def tank_quantified_above_m3(vapour_pressure_kpa: float, category: Category = "B") -> Traced | None:
    """The volume above which a tank's emissions must be quantified (article 47).

    The pressure is that at 20 °C. None for categories C and D, which the article leaves out.

    >>> tank_quantified_above_m3(25), tank_quantified_above_m3(25.1)
    (50.0, 10.0)
    """
    if category not in ("A", "B"):
        return None
    volume = _VOLUMES_M3[
        -1 if category == "A" else bisect_left(_PRESSURES_KPA, vapour_pressure_kpa)
    ]
    return Traced.given(volume, "quantified_above_m3", source=order_2010("article 47"))


def tank_reduction(
    emission_kg: float,
    reference_kg: float,
    *,
    volume_m3: float,
    diameter_m: float,
    turnovers: float,
    vapour_pressure_kpa: float,
    hazardous_kg: float = 0,
) -> Appraisal | None:
    """A year's emission against the reference tank's × (1 − reduction) (article 48).

    It applies above 1500 m³, from 1.5 kPa at 20 °C, and above 2000 kg. The stricter table of
    48-2 holds above 50 kPa, and above 200 kg of the hazardous compounds that it lists.
    None for a tank that the article does not cover.

    >>> found = tank_reduction(
    ...     3000, 100_000, volume_m3=9000, diameter_m=30, turnovers=10, vapour_pressure_kpa=40
    ... )
    >>> round(found.limit), found.met
    (6000, True)
    """
    is_hazardous = hazardous_kg > _HAZARDOUS_KG
    if volume_m3 <= _CAPACITY_M3 or (vapour_pressure_kpa < 1.5 and not is_hazardous):
        return None
    table = "48-2" if is_hazardous or vapour_pressure_kpa > 50 else "48-1"
    source = order_2010(f"article {table}")
    row = _REDUCTIONS[table][bisect_right(_DIAMETERS_M, diameter_m)]
    percent = None if math.isnan(turnovers) else row[bisect_right(_TURNOVERS, turnovers)]
    emission = checked(emission_kg, "voc_kg", getattr(emission_kg, "symbol", "L"))
    limit = reduced_kg(reference_kg, percent, source)
    if is_hazardous:
        return Appraisal(emission, limit)
    start = Traced.given(just_above(_EMISSION_KG), "applies_above_kg", source=source)
    return Appraisal(emission, limit, mass_flow=emission, applies_from=start)


def terminal_retention(
    emission_kg: float, reference_kg: float, *, existing_fixed_roof: bool = False
) -> Appraisal:
    """A gasoline terminal's tank must retain 95 % of what a bare fixed roof would lose (49-1).

    For a fixed-roof tank authorised before 12 January 1996, with its internal roof, 90 % (49-3).

    >>> terminal_retention(600, 10_000).met
    False
    """
    percent, article = (90, "article 49-3") if existing_fixed_roof else (95, "article 49-1")
    emission = checked(emission_kg, "voc_kg", getattr(emission_kg, "symbol", "L"))
    return Appraisal(emission, reduced_kg(reference_kg, percent, order_2010(article)))


def terminal_absorptance(solar_absorptance: float) -> Appraisal:
    """The paint must reflect 70 % of the radiant heat, so absorb at most 0.3 (article 49-1).

    >>> terminal_absorptance(0.17).met
    True
    """
    limit = Traced.given(0.3, "solar_absorptance", source=order_2010("article 49-1"))
    return Appraisal(checked(solar_absorptance, "solar_absorptance", "α", at_most=1), limit)


def site_offset(site_kg: float, allowed_kg: float) -> Appraisal:
    """The site's flow against the sum of what each source is allowed (article 50).

    >>> site_offset(9000, 9500).met
    True
    """
    allowed = checked(allowed_kg, "allowed_kg", "L_max")
    allowed = allowed.named("allowed_kg", symbol="L_50", source=order_2010("article 50"))
    return Appraisal(checked(site_kg, "total_voc_kg", "L"), allowed)


def reduced_kg(reference_kg: float, percent: float | None, source: Citation) -> Traced:
    reduction_pct = Traced.given(percent, "reduction_pct", symbol="r", source=source)
    allowed = checked(reference_kg, "reference_loss_kg", "E_ref") * (1 - reduction_pct / 100)
    return allowed.named("allowed_kg", symbol="L_max", source=source)
