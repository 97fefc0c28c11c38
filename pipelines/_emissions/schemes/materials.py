"""A site's factors and liquids in one year, each made once."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from pipelines._emissions.schemes.parts import Assumptions, assumptions_of
from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.equipment import Product
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of
from voc_formulas import MissingInputError, Setting, Traced, _defaults, liquids
from voc_formulas.factors import Factors
from voc_formulas.france import Category

_EUROPEAN_GASOLINES = ("summer-gasoline", "winter-gasoline")
# The liquid of the factor tables that each built-in product is like.
_LIKE = {
    **{name: name for name in _EUROPEAN_GASOLINES},
    "jet-fuel": "jet-kerosene",
    "diesel": "diesel-no2",
    "heating-oil": "diesel-no2",
}
_GASOLINE_KEYS = {"rvp": "rvp_kpa", "m": "vapour_molar_mass_g_mol", "d_l": "density_kg_m3"}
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
    assumptions: Assumptions
    is_seasonal: bool
    """Whether it is a summer or winter gasoline whose vapour pressure the site does not state."""
    is_benzene_free: bool
    """Whether its composition is known, and has no benzene."""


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
        """Return the product's properties on that day.

        Raises ``MissingInputError`` for a product that is not described well enough.
        """
        state = self.site.products.get(name, _UNDESCRIBED).on(day, f"products.{name}")
        if (key := (name, id(state.settings))) not in self._stocks:
            self._stocks[key] = self._stock(name, state, day)
        return self._stocks[key]

    def _stock(self, name: str, state: InForce[Product], day: date) -> Stock:
        product, fuel = state.settings, fuel_of(self.site, name, day)
        assumed: dict[str, str | float] = {}
        like = product.like or _usual_liquid(name, product)
        kind = product.product_class or (fuel if fuel in ("gasoline", "jet-fuel") else "other")
        usual, compounds = None, None
        if product.components or (name == "ethanol" and not like):
            compounds = {"ethanol": 1.0} if not product.components else _shares(state)
            usual = liquids.by_components(compounds, product_class=kind, factors=self.factors)
        elif like:
            usual = self._named_liquid(like)
        liquid = self._by_own_pressure(state, kind, usual, assumed) or usual
        if liquid is None:
            raise MissingInputError(f"{state.key('rvp_kpa')} / vapour_pressure_kpa / components")
        has_own_pressure = liquid is not usual or bool(compounds)
        if like and not (product.like or compounds):
            assumed |= self._taken_from(like, product, has_own_pressure)
        kind = product.product_class or liquid.product_class
        benzene = state.stated("benzene_vapour_share")
        is_french_gasoline = kind == "gasoline" and self.site.traits.country == "FR"
        if is_french_gasoline and benzene is None and not compounds:
            benzene = self.factors["liquid/gasoline/benzene"]
            assumed["benzene_vapour_share"] = float(benzene)
        if is_french_gasoline and product.hazardous is None:
            assumed["hazardous"] = "true"
        liquid = replace(liquid, product_class=kind).stating(
            density_kg_m3=state.stated("density_kg_m3"),
            vapour_molar_mass_g_mol=state.stated("vapour_molar_mass_g_mol"),
            benzene_vapour_share=benzene,
        )
        # Where own factors give no vapour, it shows here and not in some table.
        vapour = liquid.at_20_c
        category = product.category or _CATEGORIES.get(like or "", "B")
        if not (product.category or like) and self.site.traits.uses_product_category:
            assumed["category"] = category
        defaults = _defaults.of_liquid(None if compounds else like, kind, self.factors)
        return Stock(
            name,
            liquid,
            category,
            kind == "gasoline" if product.hazardous is None else product.hazardous,
            assumed,
            assumptions_of(f"product/{name}", state, defaults),
            is_seasonal=_usual_liquid(name, product) in _EUROPEAN_GASOLINES
            and not has_own_pressure,
            is_benzene_free=bool(compounds) and not vapour.benzene_share,
        )

    def _named_liquid(self, like: str) -> liquids.Liquid:
        if like not in _EUROPEAN_GASOLINES:
            return liquids.by_name(like, factors=self.factors)
        rvp, molar_mass, density = (self.factors[f"liquid/{like}/{k}"] for k in _GASOLINE_KEYS)
        return liquids.by_rvp(rvp, molar_mass, density, factors=self.factors)

    def _taken_from(
        self, like: str, product: Product, has_own_pressure: bool
    ) -> dict[str, str | float]:
        """Return the settings that would say what a product takes from its usual liquid."""
        lacking = {
            column: key
            for column, key in _GASOLINE_KEYS.items()
            if getattr(product, key) is None and not (key == "rvp_kpa" and has_own_pressure)
        }
        if like not in _EUROPEAN_GASOLINES:
            return {"like": like} if lacking else {}
        return {key: float(self.factors[f"liquid/{like}/{c}"]) for c, key in lacking.items()}

    def _by_own_pressure(
        self,
        state: InForce[Product],
        kind: liquids.ProductClass,
        usual: liquids.Liquid | None,
        assumed: dict[str, str | float],
    ) -> liquids.Liquid | None:
        """Build the liquid from the product's own vapour pressure, if it states one.

        What the product's table leaves out comes from the liquid that it is like.
        """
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
    """Name the liquid that a product takes its missing properties from.

    That is a built-in product's own, or for a site's product with no vapour pressure that of its
    kind.
    """
    if name in _LIKE or product.rvp_kpa or product.vapour_pressure_kpa is not None:
        return _LIKE.get(name)
    is_gasoline = product.product_class == "gasoline"
    return _LIKE.get(f"{product.grade}-gasoline" if is_gasoline else product.product_class or "")


def _shares(state: InForce[Product]) -> dict[str, float]:
    return {
        name: Traced.given(share, "mass_share", source=Setting(f"{state.key('components')}.{name}"))
        for name, share in (state.settings.components or {}).items()
    }
