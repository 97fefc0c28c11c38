"""The spread of a figure over the weather years."""

from collections.abc import Iterable
from statistics import quantiles
from typing import NamedTuple

FEWEST_YEARS = 3


class Spread(NamedTuple):
    p10: float
    p50: float
    p90: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Spread":
        """Compute p10, p50 and p90.

        The i-th of n values stands at i / (n + 1): the chance that a new year falls below it.

        Below nine values, p10 and p90 would lie outside them, and are the extremes instead.
        """
        ordered = sorted(values)
        deciles = quantiles(ordered, n=10, method="exclusive")
        return cls(*(min(max(deciles[n], ordered[0]), ordered[-1]) * 1.0 for n in (0, 4, 8)))
