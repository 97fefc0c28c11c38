"""The hot-day coefficient k of section 3.1.2."""

from voc_formulas._core.ranges import checked
from voc_formulas._core.traced import Traced, if_at_most
from voc_formulas.carbura._citations import Edition, cite, published_constant

HOT_DAY_ABOVE_C = 25.0
"""A day is hot when its maximum air temperature is strictly above this (table 3)."""
SUMMER_DAYS = 153
MOST_HOT_DAYS = SUMMER_DAYS
"""The method counts hot days among the summer's, and does not apply beyond."""

# k = a + b·dsh up to 49 hot days, and a − b·dsh + c·dsh² above.
_LINEAR = {"v17": (0.7903, 0.00059), "v16": (0.791, 0.00059)}
# v16 prints b and c swapped, which gives negative emissions; these follow from its long form.
_QUADRATIC = {"v17": (7.6935, 0.2812, 0.0029), "v16": (0.791, 0.1415, 0.0029)}


def hot_day_coefficient(
    hot_days: float, *, summer_days_to_come: float = 0, edition: Edition = "v17"
) -> Traced:
    """k, the gas that one m³ of tank breathes out over the summer (3.1.2).

    k = 0.7903 + 0.00059 dsh up to 49 hot days, and 7.6935 − 0.2812 dsh + 0.0029 dsh² above.
    Valid for 0 to 153 hot days. In a running year, each May-to-September day still to come
    takes off the 0.005165 that an ordinary summer day breathes.

    >>> round(hot_day_coefficient(70), 4), round(hot_day_coefficient(70, edition="v16"), 3)
    (2.2195, 5.096)
    """
    source = cite("3.1.2", edition)
    dsh = checked(hot_days, "hot_days", "dsh", at_most=MOST_HOT_DAYS)
    to_come = checked(summer_days_to_come, "coming_summer_days", "d_rest", at_most=SUMMER_DAYS)

    def term(value: float, symbol: str) -> Traced:
        return published_constant(value, "hot_day_term", symbol, "3.1.2", edition)

    a0, a1 = map(term, _LINEAR[edition], ("a_0", "a_1"))
    b0, b1, b2 = map(term, _QUADRATIC[edition], ("b_0", "b_1", "b_2"))
    bend = published_constant(49, "hot_day_bend_days", "dsh_0", "3.1.2", edition)
    k = if_at_most(dsh, bend, a0 + a1 * dsh, b0 - b1 * dsh + b2 * dsh**2)
    if to_come:
        k = (
            k
            - published_constant(0.005165, "summer_day_breathing", "k_d", "3.1.2", edition)
            * to_come
        )
    return k.named("hot_day_coefficient", symbol="k", source=source)
