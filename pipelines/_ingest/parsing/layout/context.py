"""The settings that bear on how one file is read, and no others: they key the cache."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import nan
from typing import get_args

from pipelines._ingest.parsing.values.name_matching import Equipment
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import Vocabulary, key_of, vocabulary
from pipelines._settings.model.formats import Format, format_for
from pipelines._settings.model.site import Site
from pipelines._settings.products import is_product
from voc_formulas.liquids import ProductClass

_ROW_CODES = ("rejected-row", "conflicting-records")
_CLASSES = get_args(ProductClass)
WITH_TOTALS = ("totals", "throughput", "loading", "vru")
"""The folders in which a table of totals is read or recognised."""


@dataclass(frozen=True)
class ReadingContext:
    source: str
    timezone: str
    format: Format
    """Its ``files`` is the file's own name, which may tell the tank or the VRU."""
    equipment_ids: tuple[str, ...] = ()
    products: tuple[str, ...] = ()
    densities_kg_m3: tuple[tuple[str, date, float | None], ...] = ()
    """Product, first day, density; in order of time."""
    tank_products: tuple[tuple[str, date, str], ...] = ()
    """Tank, first day, product; in order of time."""
    waivers: tuple[tuple[str, int, str], ...] = ()
    """Code, year and row ("" for any) of the waivers that may name this file's rows."""
    excluded_rows: tuple[str, ...] = ()
    """The reader leaves waived and excluded rows in, so that those entries keep matching."""
    subjects: tuple[str, ...] = ()
    """The equipment and groups that a total may be about, as in ``tank/5``."""
    members: tuple[tuple[str, str], ...] = ()
    """Each group with each of its tanks, and each class with each of its products."""
    years: tuple[int, ...] = ()
    """Those that a total without a year may be of."""
    by_product: bool = False
    """The table names no tank, so its products stand for the tanks that hold them."""
    entries: tuple[Format, ...] = ()
    """Those that match the file's name, with or without ``headings``."""

    @classmethod
    def of(cls, site: Site, file: str) -> "ReadingContext":
        source = file.partition("/")[0]
        fields = vocabulary(source).fields
        by_mass = any(field.by_mass for field in fields.values())
        has_kinds = SOURCES[source].feeds_kilograms
        # How files are merged has no bearing on how one is read.
        unmerged = {"rolling": False, "series": None, "equal_in_and_out": None}
        return cls(
            source,
            site.timezone,
            format_for(file, site.formats).model_copy(update=unmerged),
            equipment_ids(site, vocabulary(source)),
            products=tuple(sorted(site.product_names)) if "product" in fields else (),
            densities_kg_m3=tuple(
                (name, day, product.on(day, name).settings.density_kg_m3)
                for name, product in sorted(site.products.items())
                for day in sorted({date.min, *product.cut_days()})
                if by_mass
            ),
            tank_products=tuple(
                (tank.id, day, tank.on(day, tank.id).settings.product)
                for tank in (site.tanks if by_mass else [])
                for day in sorted({date.min, *(change.first_day for change in tank.changes)})
            ),
            waivers=tuple(
                (waiver.code, waiver.year, (waiver.row or "").strip())
                for waiver in site.waivers
                if has_kinds and waiver.code in _ROW_CODES and waiver.file in (None, file)
            ),
            excluded_rows=tuple(
                e.row.strip() for e in site.exclusions if has_kinds and e.file == file and e.row
            ),
            subjects=_subjects(site) if source in WITH_TOTALS else (),
            members=_members(site) if by_mass else (),
            years=tuple(site.reporting_window().years) if source == "totals" else (),
            entries=tuple(
                entry.model_copy(update=unmerged)
                for entry in site.formats
                if entry.matches(file) and entry.model_fields_set - {"files", *unmerged}
            ),
        )

    def for_headings(self, headings: Collection[str]) -> "ReadingContext":
        """Return the context of a table that has these headings."""
        return replace(self, format=format_for(self.format.files, self.entries, headings))

    @property
    def vocabulary(self) -> Vocabulary:
        return vocabulary(self.source)

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {key_of(logged): meant for logged, meant in self.format.words.items()}

    @cached_property
    def equipment(self) -> Equipment | None:
        field = self.vocabulary.fields.get(self.vocabulary.equipment)
        products = self.product_names if self.by_product else ()
        return Equipment(field, self.equipment_ids, self.aliases, products) if field else None

    @cached_property
    def product_names(self) -> tuple[str, ...]:
        """The products and classes that may stand for the tanks that hold them."""
        classes = (name for name, _ in self.members if name in _CLASSES and name != "other")
        return tuple(name for name in (*self.products, "gasoline", *classes) if name != "empty")

    @property
    def held_products(self) -> list[str]:
        """List what the tanks ever hold, with gasoline as one."""
        gasolines = {product for name, product in self.members if name == "gasoline"}
        held = {"gasoline" if p in gasolines else p for _, _, p in self.tank_products}
        return sorted(held - {"empty"})

    def ids_of(self, kind: str) -> list[str]:
        """List the ids of a kind of equipment. A group counts as a tank."""
        kinds = (kind, "group") if kind == "tank" else (kind,)
        pairs = (subject.partition("/") for subject in self.subjects)
        return [name for own, _, name in pairs if own in kinds]

    def subject_of(self, kind: str, name: str) -> str:
        group = f"group/{name}"
        return group if kind == "tank" and group in self.subjects else f"{kind}/{name}"

    def density_kg_m3(
        self, subject: str, product: str, days: Iterable[date]
    ) -> tuple[float, str, str]:
        """Return the density of the product, or else of what the subject's tanks hold.

        Where it is NaN, the other two are the reason's key and the products at fault.
        """
        found = {
            (name, self._density_on(name, day))
            for day in days
            for name in self.products_meant(subject, product, day)
        }
        if lacking := sorted(name for name, density in found if not density):
            return nan, "no-density", lacking[0]
        if len(densities := {density or nan for _, density in found}) != 1:
            names = ", ".join(sorted({name for name, _ in found}))
            return nan, "mixed-densities" if found else "no-density", names or product
        return densities.pop(), "", ""

    def _density_on(self, product: str, day: date) -> float | None:
        dated = (kg for name, first, kg in self.densities_kg_m3 if name == product and first <= day)
        return [None, *dated][-1]

    def products_meant(self, subject: str, product: str, day: date) -> set[str]:
        """Return the product itself, or else what the subject's tanks or its class's hold."""
        kind, _, name = subject.partition("/")
        if kind not in ("tank", "group"):
            product = product or name
        if product in self.products:
            return {product}
        held = {tank: own for tank, first, own in self.tank_products if first <= day}
        if kind in ("tank", "group"):
            tanks = [tank for group, tank in self.members if group == subject] or [name]
            own = {held[tank] for tank in tanks if tank in held}
            return own - {"empty"} or own
        return {own for own in held.values() if (product, own) in self.members}


def _subjects(site: Site) -> tuple[str, ...]:
    lists = {"tank": "tanks", "group": "tank_groups", "rack": "racks", "vru": "vrus"}
    named = (f"{kind}/{piece.id}" for kind, key in lists.items() for piece in getattr(site, key))
    return (*sorted(named), *(["safety-valve"] if site.safety_valve else []))


def _members(site: Site) -> tuple[tuple[str, str], ...]:
    tanks = ((f"group/{group.id}", tank) for group in site.tank_groups for tank in group.tanks)
    pairs = ((name, product) for name in _CLASSES for product in site.product_names)
    return (*tanks, *(pair for pair in pairs if is_product(site, pair[1], pair[0], date.min)))


def equipment_ids(site: Site, words: Vocabulary) -> tuple[str, ...]:
    """Return the ids of the equipment that this source's rows may name.

    A field ``tank`` names one of ``site.tanks``, a field ``rack`` one of ``site.racks``... A
    movement may also name a group, and a total anything.
    """
    if "subject" in words.fields:
        return tuple(subject.rpartition("/")[2] for subject in _subjects(site))
    field = words.fields.get(words.equipment)
    pieces = getattr(site, f"{field.subject or field.name}s") if field else []
    groups = site.tank_groups if "direction" in words.fields else []
    return tuple(sorted(piece.id for piece in (*pieces, *groups)))
