"""The CARBURA paper's vocabulary, and how it is cited."""

from functools import cache
from typing import Literal, get_args

from voc_formulas._core.ranges import one_of
from voc_formulas._core.sources import Citation
from voc_formulas._core.traced import Traced

Edition = Literal["v16", "v17"]
Fuel = Literal["gasoline", "jet-fuel"]
Grade = Literal["summer", "winter"]
TankType = Literal[
    "internal-floating-roof",
    "external-floating-roof",
    "domed-floating-roof",
    "fixed-roof",
    "vapour-balanced",
]

_TITLES = {
    "v16": "CARBURA, Déclaration des émissions COV (2018)",
    "v17": "CARBURA, VOC-Emissionserklärung (2024)",
}


def cite(section: str, edition: Edition = "v17") -> Citation:
    """A section of the paper.

    >>> print(cite("3.3"))
    CARBURA, VOC-Emissionserklärung (2024) v17, 3.3
    """
    return Citation(_TITLES[one_of(edition, "edition", get_args(Edition))], section, edition)


@cache
def published_constant(
    value: float, name: str, symbol: str, section: str, edition: Edition
) -> Traced:
    """Trace a constant as the paper prints it."""
    return Traced.given(value, name, symbol=symbol, source=cite(section, edition))


def jet_fuel_divisor(edition: Edition) -> Traced:
    """Return the ratio of the vapour pressures by which a gasoline figure becomes jet fuel's."""
    return published_constant(100, "jet_fuel_divisor", "r_jet", "4", edition)
