"""The keys that a tank's method needs, as far as ``site.toml`` alone can tell."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.inventory_builder import Refusal, attempt
from pipelines._emissions.schemes.materials import Materials
from pipelines._emissions.schemes.tank_spans import design_of, with_full_keys
from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.equipment import Tank
from pipelines._settings.model.site import Site
from pipelines._settings.problems import Problem, either
from pipelines._settings.products import fuel_of, method_of
from voc_formulas import MissingInputError, tanks

_NO_WEATHER = tanks.Weather()


def missing_keys(site: Site) -> Iterator[Problem]:
    """Return a problem for each key that a tank's method needs and lacks.

    Each method runs once without weather, so what it asks for is written down only there.
    """
    materials = Materials(site, site.first_year)
    problems: dict[Problem, None] = {}
    for index, tank in enumerate(site.tanks):
        for day in _first_days(site, tank):
            state = tank.on(day, f"tanks.{tank.id}")
            if _is_computed(site, state.settings, day):
                result = attempt(partial(_dry_run, materials, state, day))
                for key in result.keys if isinstance(result, Refusal) else ():
                    problems[_problem(key, index, state)] = None
    return iter(problems)


def _first_days(site: Site, tank: Tank) -> list[date]:
    start, end = date(site.first_year, 1, 1), date(site.last_year or date.max.year, 12, 31)
    days = tank.cut_days().union(*(product.cut_days() for product in site.products.values()))
    counted = {max(day, start) for day in days if day <= end}
    return sorted(day for day in counted if tank.in_service(day))


def _is_computed(site: Site, tank: Tank, day: date) -> bool:
    """Tell whether a missing key of this tank is an error in the settings.

    A Swiss tank that names no method may rely on ``[[measured]]``: it gets a finding instead.
    """
    fuel = fuel_of(site, tank.product, day)
    if tank.type == "vapour-balanced" or method_of(site, tank, day) == "carbura" or fuel == "empty":
        return False
    return site.traits.tank_method is None or (tank.method is not None and fuel != "heavy")


def _dry_run(materials: Materials, state: InForce[Tank], day: date) -> None:
    design, liquid = design_of(state), materials.stock(state.settings.product, day).liquid
    method = method_of(materials.site, state.settings, day)
    if method is None or method == "carbura":
        method = tanks.default_method(design, liquid, _NO_WEATHER)
    try:
        tanks.loss(method, design, liquid, _NO_WEATHER, 0)
    except MissingInputError as error:
        raise with_full_keys(error, state) from None


def _problem(key: str, index: int, state: InForce[Tank]) -> Problem:
    product = state.settings.product
    is_own = key.startswith(f"{state.table_key}.")
    table = state.table_key if is_own else f"products.{product}"
    name, *others = key.removeprefix(f"{table}.").split(" / ")
    fix = Text("settings.add_it_or", others=either(others)) if others else Text("settings.add_it")
    if is_own:
        return Problem(("tanks", index, name), Text("settings.tank_lacks") + fix)
    return Problem(("products", product, name), Text("settings.product_lacks") + fix)
