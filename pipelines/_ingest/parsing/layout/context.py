"""The settings that bear on how one file is read, and no others: they key the cache."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pipelines._ingest.parsing.values.name_matching import Equipment
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import Vocabulary, key_of, vocabulary
from pipelines._settings.model.formats import Format, format_for
from pipelines._settings.model.site import Site

_ROW_CODES = ("rejected-row", "conflicting-records")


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

    @classmethod
    def of(cls, site: Site, file: str) -> "ReadingContext":
        source = file.partition("/")[0]
        fields = vocabulary(source).fields
        by_mass = any(field.by_mass for field in fields.values())
        has_kinds = SOURCES[source].feeds_kilograms
        # How files are merged has no bearing on how one is read.
        unmerged = {"rolling": False, "series": None}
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
        )

    @property
    def vocabulary(self) -> Vocabulary:
        return vocabulary(self.source)

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {key_of(logged): meant for logged, meant in self.format.words.items()}

    @cached_property
    def equipment(self) -> Equipment | None:
        field = self.vocabulary.fields.get(self.vocabulary.equipment)
        return Equipment(field, self.equipment_ids, self.aliases) if field else None


def equipment_ids(site: Site, words: Vocabulary) -> tuple[str, ...]:
    """Return the ids of the equipment that this source's rows may name.

    A field ``tank`` names one of ``site.tanks``, a field ``rack`` one of ``site.racks``...
    """
    field = words.fields.get(words.equipment)
    pieces = getattr(site, f"{field.subject or field.name}s") if field else []
    return tuple(sorted(piece.id for piece in pieces))
