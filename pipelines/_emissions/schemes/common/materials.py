"""A site's factors and liquids in one year, each made once."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.equipment import Product
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas import MissingInputError, Setting, Traced, liquids
from voc_formulas.factors import Factors
from voc_formulas.france import Category

# The nearest liquid of AP-42's table.
_LIKE = {
    "summer-gasoline": "gasoline-rvp10",
    "winter-gasoline": "gasoline-rvp13",
    "jet-fuel": "jet-kerosene",
    "diesel": "diesel-no2",
    "heating-oil": "diesel-no2",
}
_CATEGORIES: dict[str, Category] = {"diesel-no2": "C", "fuel-oil-no6": "D", "vacuum-residue": "D"}
_UNDESCRIBED = Product()


@dataclass(frozen=True, eq=False)
class Stock:
    """A product as it stands on some day."""

    name: str
    liquid: liquids.Liquid
    category: Category
    is_hazardous: bool
    assumed: dict[str, str | float]


@dataclass
class Materials:
    site: Site
    year: int
    _stocks: dict[tuple[str, int], Stock] = field(default_factory=dict)

    @cached_property
    def factors(self) -> Factors:
        numbered = sorted(enumerate(self.site.factors), key=lambda pair: pair[1].first_year or 0)
        return Factors(
            {
                own.id: Traced.given(own.value, "", source=Setting(f"factors[{index}].value"))
                for index, own in numbered
                if (own.first_year or 0) <= self.year
            }
        )

    def stock(self, name: str, day: date) -> Stock:
        """Raises ``MissingInputError`` for a product that is not described well enough."""
        state = self.site.products.get(name, _UNDESCRIBED).on(day, f"products.{name}")
        if (key := (name, id(state.settings))) not in self._stocks:
            self._stocks[key] = self._stock(name, state, day)
        return self._stocks[key]

    def _stock(self, name: str, state: InForce[Product], day: date) -> Stock:
        product, fuel = state.settings, fuel_of(self.site, name, day)
        assumed: dict[str, str | float] = {}
        like = product.like or _usual_liquid(name, product)
        kind = product.product_class or (fuel if fuel in ("gasoline", "jet-fuel") else "other")
        usual = None
        if product.components or (name == "ethanol" and not like):
            shares = {"ethanol": 1.0} if not product.components else _shares(state)
            usual = liquids.by_components(shares, product_class=kind, factors=self.factors)
        elif like:
            usual = liquids.by_name(like, factors=self.factors)
        liquid = self._by_own_pressure(state, kind, usual, assumed) or usual
        if liquid is None:
            raise MissingInputError(f"{state.key('rvp_kpa')} / vapour_pressure_kpa / components")
        is_whole = liquid is not usual and product.vapour_molar_mass_g_mol and product.density_kg_m3
        if like and not (product.like or product.components or is_whole):
            assumed["like"] = like
        liquid = replace(
            liquid, product_class=product.product_class or liquid.product_class
        ).stating(
            density_kg_m3=state.stated("density_kg_m3"),
            vapour_molar_mass_g_mol=state.stated("vapour_molar_mass_g_mol"),
            benzene_vapour_share=state.stated("benzene_vapour_share"),
        )
        # Where own factors give no vapour, it shows here and not in some table.
        _ = liquid.at_20_c
        category = product.category or _CATEGORIES.get(like or "", "B")
        if not (product.category or like) and self.site.traits.uses_product_category:
            assumed["category"] = category
        return Stock(name, liquid, category, product.hazardous, assumed)

    def _by_own_pressure(
        self,
        state: InForce[Product],
        kind: liquids.ProductClass,
        usual: liquids.Liquid | None,
        assumed: dict[str, str | float],
    ) -> liquids.Liquid | None:
        """What the product's table leaves out comes from the liquid that it is like."""
        rvp, pressure = state.stated("rvp_kpa"), state.stated("vapour_pressure_kpa")
        if rvp is None and pressure is None:
            return None
        molar_mass = state.stated("vapour_molar_mass_g_mol")
        if molar_mass is None and usual:
            molar_mass = usual.at_20_c.molar_mass_g_mol
        if molar_mass is None:
            raise MissingInputError(state.key("vapour_molar_mass_g_mol"))
        properties = (molar_mass, usual.density_kg_m3 if usual else None)
        if rvp is None:
            stated = state.traced("vapour_pressure_kpa")
            return liquids.by_vapour_pressure(stated, *properties, product_class=kind)
        if (slope := state.stated("distillation_slope")) is None and kind != "crude":
            assumed["distillation_slope"] = float(self.factors["liquid/slope"])
        return liquids.by_rvp(
            rvp, *properties, product_class=kind, distillation_slope=slope, factors=self.factors
        )


def _usual_liquid(name: str, product: Product) -> str | None:
    """A built-in product's; or, for an own one with no vapour pressure, that of its kind."""
    if name in _LIKE or product.rvp_kpa or product.vapour_pressure_kpa is not None:
        return _LIKE.get(name)
    is_gasoline = product.product_class == "gasoline"
    return _LIKE.get(f"{product.grade}-gasoline" if is_gasoline else product.product_class or "")


def _shares(state: InForce[Product]) -> dict[str, float]:
    return {
        name: Traced.given(share, "mass_share", source=Setting(f"{state.key('components')}.{name}"))
        for name, share in (state.settings.components or {}).items()
    }
