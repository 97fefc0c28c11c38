"""Looks up a product's fuel and grade, and the method of a tank that holds it."""

from datetime import date

from pipelines._settings.model.equipment import BUILT_IN_PRODUCTS, FuelKind, Tank
from pipelines._settings.model.scheme_traits import TankMethod
from pipelines._settings.model.site import Site
from voc_formulas.carbura import Grade


def fuel_of(site: Site, product: str, day: date) -> FuelKind | None:
    """Return a product's kind of fuel, or None if unknown. A log may say just "gasoline"."""
    if product in BUILT_IN_PRODUCTS:
        return BUILT_IN_PRODUCTS[product]
    if product not in site.products:
        return "gasoline" if product == "gasoline" else None
    product_class = site.products[product].on(day, "").settings.product_class
    return product_class if product_class in ("gasoline", "jet-fuel") else "other"


def is_product(site: Site, product: str, named: str, day: date) -> bool:
    """Tell whether a product is the one that is named, or belongs to the class that is."""
    own = site.products.get(product)
    stated = own and own.on(day, "").settings.product_class
    return named == product or named == (stated or fuel_of(site, product, day))


def grade_of(site: Site, gasoline: str, day: date) -> Grade:
    stated = gasoline in site.products and site.products[gasoline].on(day, "").settings.grade
    return stated or ("summer" if gasoline == "summer-gasoline" else "winter")


def method_of(site: Site, tank: Tank, day: date) -> TankMethod | None:
    """Return the method that the tank names, else its scheme's default for the product.

    None leaves the choice to ``voc_formulas.tanks.default_method``.
    """
    fuel, traits = fuel_of(site, tank.product, day) or "other", site.traits
    return tank.method or traits.tank_method_by_fuel.get(fuel, traits.tank_method)
