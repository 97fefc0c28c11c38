"""A liquid, as the tank and loading methods see it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import LB_GAL_KG_M3, order_2010, sme_guide
from voc_formulas._core.traced import Traced
from voc_formulas.factors import PUBLISHED, Factors

ProductClass = Literal["gasoline", "crude", "naphtha", "light-naphtha", "jet-fuel", "other"]
_ROOM_C = Traced.given(20, "reference_temperature_c", symbol="t", source=order_2010("article 47"))


class Vapour(NamedTuple):
    pressure_kpa: Traced
    molar_mass_g_mol: Traced
    benzene_share: Traced | None = None
    """By mass; None where the composition does not give it."""


@dataclass(frozen=True, eq=False)
class Liquid:
    """A stored or loaded liquid, with its saturated vapour at any temperature.

    Made by ``by_rvp``, ``by_vapour_pressure``, ``by_components`` or ``by_name``.
    """

    product_class: ProductClass
    density_kg_m3: Traced
    curve: Callable[[Traced], Vapour]
    """The saturated vapour at a temperature in °C."""
    follows_temperature: bool = True
    benzene_share: Traced | None = None
    """In the liquid, by mass."""

    def vapour(self, temperature_c: float) -> Vapour:
        """The saturated vapour, from −60 to 250 °C."""
        symbol = getattr(temperature_c, "symbol", "") or "t"
        return self.curve(
            checked(temperature_c, "temperature_c", symbol, at_least=-60, at_most=250)
        )

    @cached_property
    def at_20_c(self) -> Vapour:
        """The vapour by which the French orders class a liquid."""
        return self.vapour(_ROOM_C)

    def stating(
        self,
        *,
        density_kg_m3: float | None = None,
        vapour_molar_mass_g_mol: float | None = None,
        benzene_vapour_share: float | None = None,
    ) -> "Liquid":
        """The same liquid with these properties in place of its own."""
        stated: dict[str, Traced] = {}
        if vapour_molar_mass_g_mol is not None:
            stated["molar_mass_g_mol"] = molar_mass(vapour_molar_mass_g_mol)
        if benzene_vapour_share is not None:
            share = checked(benzene_vapour_share, "benzene_vapour_share", "z_B", at_most=1)
            stated["benzene_share"] = share
        return replace(
            self,
            density_kg_m3=self.density_kg_m3 if density_kg_m3 is None else density(density_kg_m3),
            curve=(lambda t: self.curve(t)._replace(**stated)) if stated else self.curve,
        )


def condensed_vapour_kg_m3(
    vapour_molar_mass_g_mol: float, *, factors: Factors = PUBLISHED
) -> Traced:
    """The density of condensed vapour: 0.08 M lb/gal, as in API 2523 (SME guide, annex 3, I).

    It turns a loss that a method gives as a volume of liquid into a mass.

    >>> round(condensed_vapour_kg_m3(66))
    633
    """
    kg_m3 = factors["api/condensed-vapour"] * molar_mass(vapour_molar_mass_g_mol) * LB_GAL_KG_M3
    return kg_m3.named("condensed_vapour_kg_m3", symbol="W_V", source=sme_guide("annexe 3, I"))


def density(value: float | None) -> Traced:
    """Check a density. One that is not given is unknown, as only some methods need it."""
    known = Traced.given(None, "density_kg_m3") if value is None else value
    return checked(known, "density_kg_m3", "D_L", above=0)


def molar_mass(value: float) -> Traced:
    return checked(value, "vapour_molar_mass_g_mol", "M", above=0)
