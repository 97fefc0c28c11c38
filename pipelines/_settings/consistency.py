"""Checks that the tables of ``site.toml`` are consistent with each other."""

from collections.abc import Iterator, Sequence
from datetime import date

from pipelines._core.workspace import did_you_mean
from pipelines._settings.model.equipment import BUILT_IN_PRODUCTS, Product, Tank, Vru
from pipelines._settings.model.racks import Rack
from pipelines._settings.model.scheme_traits import SCHEME_TRAITS
from pipelines._settings.model.site import Site
from pipelines._settings.problems import Problem
from pipelines._settings.products import method_of


def inconsistencies(site: Site) -> Iterator[Problem]:
    if site.last_year is not None and site.last_year < site.first_year:
        yield Problem(("last_year",), f"lies before first_year ({site.first_year})")
    for table, items in (("tanks", site.tanks), ("vrus", site.vrus), ("racks", site.racks)):
        yield from _repeated_ids(table, [item.id for item in items])
    yield from _unknown_products(site)
    yield from _unclassed_products(site)
    yield from _repeated_measurements(site)
    yield from _other_schemes_tables(site)
    yield from _rack_problems(site)
    yield from _repeated_factors(site)
    yield from _process_problems(site)
    yield from _unknown_idle_subjects(site)


def _repeated_ids(table: str, ids: list[str]) -> Iterator[Problem]:
    for index, item_id in enumerate(ids):
        if item_id in ids[:index]:
            yield Problem(
                (table, index, "id"),
                f'"{item_id}" is a duplicate. Give each its own id, and use changes for '
                "equipment that was altered",
            )


def _unknown_products(site: Site) -> Iterator[Problem]:
    known = site.product_names
    for index, tank in enumerate(site.tanks):
        named: list[tuple[tuple[str | int, ...], str]] = [((), tank.product)]
        for number, change in enumerate(tank.changes):
            if product := (change.model_extra or {}).get("product"):
                named.append((("changes", number), product))
        for place, product in named:
            if product not in known:
                yield Problem(
                    ("tanks", index, *place, "product"),
                    f'"{product}" is no known product.{did_you_mean(product, known)} '
                    f"Use one of {', '.join(known)}, or describe it under [products]",
                )


def _unclassed_products(site: Site) -> Iterator[Problem]:
    for name, product in site.products.items():
        states = [product.on(day, "").settings for day in product.cut_days() | {date.min}]
        if name in BUILT_IN_PRODUCTS:
            if any(state.grade for state in states):
                yield Problem(("products", name, "grade"), "is fixed for a built-in product")
        elif any(state.product_class is None for state in states):
            yield Problem(
                ("products", name),
                'class is missing. Add class = "gasoline", "jet-fuel" or "other"',
            )
        elif any(_lacks_grade(site, name, state) for state in states):
            yield Problem(
                ("products", name),
                "grade is missing, and the CARBURA paper tells two gasolines apart. "
                'Add grade = "summer" or "winter"',
            )


def _lacks_grade(site: Site, name: str, product: Product) -> bool:
    if product.product_class != "gasoline" or product.grade:
        return False
    states = ((tank.on(day, "").settings, day) for tank in site.tanks for day in tank.cut_days())
    return any(
        tank.product == name and method_of(site, tank, day) == "carbura" for tank, day in states
    )


def _other_schemes_tables(site: Site) -> Iterator[Problem]:
    for scheme, traits in SCHEME_TRAITS.items():
        for table in traits.own_tables if scheme != site.scheme else ():
            if getattr(site, table):
                sentence = f'is declared by scheme = "{scheme}" only. Remove these tables'
                yield Problem((table,), sentence)


def _rack_problems(site: Site) -> Iterator[Problem]:
    vrus = [vru.id for vru in site.vrus]
    for index, rack in enumerate(site.racks):
        named = {rack.on(day, "").settings.vru for day in rack.cut_days()}
        for vru in sorted(vru for vru in named if vru and vru not in vrus):
            yield Problem(
                ("racks", index, "vru"),
                f'"{vru}" is no VRU of this site.{did_you_mean(vru, vrus)} Describe it under '
                "[[vrus]], or give recovery_efficiency instead",
            )


def _process_problems(site: Site) -> Iterator[Problem]:
    for table in ("stacks", "fugitives", "diffuse", "installations"):
        yield from _repeated_ids(table, [item.id for item in getattr(site, table)])
    owners: dict[str, str] = {}
    for index, group in enumerate(site.fugitives):
        for prefix in {p for day in group.cut_days() for p in group.on(day, "").settings.prefixes}:
            if owners.setdefault(prefix, group.id) != group.id:
                sentence = f'"{prefix}" belongs to "{owners[prefix]}" already. Keep one'
                yield Problem(("fugitives", index, "prefixes"), sentence)


def _repeated_factors(site: Site) -> Iterator[Problem]:
    keys = [(factor.id, factor.first_year) for factor in site.factors]
    for index, key in enumerate(keys):
        if key in keys[:index]:
            yield Problem(("factors", index, "id"), f'"{key[0]}" is given twice. Keep one')


def _repeated_measurements(site: Site) -> Iterator[Problem]:
    keys = [(entry.year, entry.line_id) for entry in site.measured]
    for index, (year, line_id) in enumerate(keys):
        if (year, line_id) in keys[:index]:
            yield Problem(
                ("measured", index, "line_id"), f'"{line_id}" is measured twice in {year}. Keep one'
            )


def _unknown_idle_subjects(site: Site) -> Iterator[Problem]:
    kinds: dict[str, Sequence[Tank | Vru | Rack]] = {
        "tank": site.tanks,
        "vru": site.vrus,
        "rack": site.racks,
    }
    known = ["site", *(f"{kind}/{unit.id}" for kind, units in kinds.items() for unit in units)]
    for index, idle in enumerate(site.idle):
        if idle.subject not in known:
            yield Problem(
                ("idle", index, "subject"),
                f'"{idle.subject}" is no equipment here.{did_you_mean(idle.subject, known)} '
                f"Use one of {', '.join(known[:12])}{', …' * (len(known) > 12)}",
            )
