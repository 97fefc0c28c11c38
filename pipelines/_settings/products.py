"""What kind of fuel a product's name stands for."""

from datetime import date
from typing import Literal

from pipelines._settings.model.site import Site
from voc_formulas.carbura import Grade

FuelKind = Literal["gasoline", "jet-fuel", "heavy", "other", "empty"]

_BUILT_IN: dict[str, FuelKind] = {
    "summer-gasoline": "gasoline",
    "winter-gasoline": "gasoline",
    "jet-fuel": "jet-fuel",
    "diesel": "heavy",
    "heating-oil": "heavy",
    "ethanol": "other",
    "empty": "empty",
}


def fuel_of(site: Site, product: str, day: date) -> FuelKind | None:
    """None for a name that the site does not know. A log may say just "gasoline"."""
    if product in _BUILT_IN:
        return _BUILT_IN[product]
    if product not in site.products:
        return "gasoline" if product == "gasoline" else None
    product_class = site.products[product].on(day, "").settings.product_class
    return product_class if product_class in ("gasoline", "jet-fuel") else "other"


def grade_of(site: Site, gasoline: str, day: date) -> Grade:
    stated = gasoline in site.products and site.products[gasoline].on(day, "").settings.grade
    return stated or ("summer" if gasoline == "summer-gasoline" else "winter")
