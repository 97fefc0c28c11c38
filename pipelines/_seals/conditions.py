"""Tests a correction's conditions against a site, its logs and its recomputed lines."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import pairwise
from typing import Any

from pipelines._core.database import Database, Row
from pipelines._seals.changes import Changes
from pipelines._seals.compare import masses
from pipelines._seals.corrections import Files, When
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of, method_of

_SOURCES_OF_TABLES = {
    "tanks": ("tank", "cleaning", "landing"),
    "racks": ("rack",),
    "vrus": ("vru",),
    "stacks": ("stack",),
    "fugitives": ("fugitive",),
}
_DEFAULT_TANK_METHODS = ("annex-3", "annex-4")


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def meter_falls(db: Database, year: int) -> list[Row]:
    return db.rows("seals/select_meter_falls", year=year)


@dataclass(frozen=True)
class Evidence:
    """What conditions are tested on. ``changes.sealed`` is only the bundle's own word."""

    site: Site
    changes: Changes
    meter_falls: Sequence[Row]
    text_of: Callable[[str], str] | None = None
    """Gives a log's text. Without it, any words are taken to be there."""

    def equipment_named(self, figure_id: str) -> tuple[str, str] | None:
        """Return the table and id of the equipment that a line's or limit's id names."""
        parts = figure_id.split("/")
        named = (self._equipment.get(pair) for pair in pairwise(parts))
        return next(filter(None, named), None)

    def holds(self, when: When, figure_id: str) -> bool:
        about = self.equipment_named(figure_id)
        lines = (
            [figure_id] if figure_id in self._masses else self._lines_by_equipment.get(about, [])
        )
        givens = [given for line in lines for given in self.changes.now.givens.get(line, [])]
        tanks = list(self._states("tanks", about)) if when.tank_methods or when.fuels else []
        found: Iterable[tuple[Sequence[str], Iterable[str | None]]] = (
            (when.tank_methods, (m for day, tank in tanks for m in self._methods(tank, day))),
            (when.fuels, (fuel_of(self.site, tank.product, day) for day, tank in tanks)),
            (when.settings, (each for each in when.settings if self._is_set(each, about))),
            (when.logs, (file.partition("/")[0] for given in givens for file in given.files)),
        )
        # A line that can no longer be computed shows no factors, so its logs must do.
        is_unknown = self._masses.get(figure_id, 0) is None
        if not (is_unknown and when.logs):
            found = (*found, (when.factors, (given.detail for given in givens)))
        return all(
            any(matches(value or "", wanted) for value in values)
            for wanted, values in found
            if wanted
        )

    def files(self, conditions: Files) -> list[str]:
        """Return the logs that meet all the conditions."""
        sealed, now = self.changes.sealed, self.changes.now
        files = set(sealed.files | now.files)
        if conditions.logs:
            files = {file for file in files if file.partition("/")[0] in conditions.logs}
        if conditions.reread:
            files &= self.reread_files - self._raised("unreadable-file")
        if conditions.raised:
            files &= self._raised(conditions.raised, conditions.messages)
        if conditions.meter_tops:
            files &= {
                file
                for fall in self.meter_falls
                if any(
                    0 <= t - fall["earlier_h"] <= fall["passed_h"] for t in conditions.meter_tops
                )
                for file in (fall["file"], fall["earlier_file"])
            }
        if conditions.words and self.text_of:
            files = {file for file in files if re.search(conditions.words, self.text_of(file))}
        return sorted(files - self.changes.files.keys())

    def cites(self, line_id: str, file: str) -> bool:
        """Tell whether a line rests or rested on a file, or is not known any more."""
        bases = (self.changes.sealed, self.changes.now)
        cited = (given.files for basis in bases for given in basis.givens.get(line_id, []))
        return self._masses.get(line_id, 0) is None or any(file in files for files in cited)

    @cached_property
    def reread_files(self) -> set[str]:
        """The logs whose bytes are the sealed ones, and whose records are not."""
        sealed, now = self.changes.sealed.records, self.changes.now.records
        other = {file for file in sealed | now if sealed.get(file) != now.get(file)}
        return other - self.changes.files.keys()

    @cached_property
    def _masses(self) -> dict[str, float | None]:
        return masses(self.changes.fields)

    @cached_property
    def _equipment(self) -> dict[tuple[str, str], tuple[str, str]]:
        return {
            (source, entry.id): (table, entry.id)
            for table, sources in _SOURCES_OF_TABLES.items()
            for entry in getattr(self.site, table)
            for source in sources
        }

    @cached_property
    def _lines_by_equipment(self) -> dict[tuple[str, str] | None, list[str]]:
        """Under None stand all lines."""
        found: dict[tuple[str, str] | None, list[str]] = {None: list(self._masses)}
        for line_id in self._masses:
            if about := self.equipment_named(line_id):
                found.setdefault(about, []).append(line_id)
        # A VRU's limit depends on the vapour of the whole site.
        return found | {("vrus", vru.id): found[None] for vru in self.site.vrus}

    def _states(self, table: str, about: tuple[str, str] | None) -> Iterator[tuple[date, Any]]:
        """Yield each set of settings that the equipment had in the year."""
        new_year = date(self.changes.fields["year"], 1, 1)
        for entry in getattr(self.site, table):
            if about in (None, (table, entry.id)):
                for day in {new_year} | {d for d in entry.cut_days() if d.year == new_year.year}:
                    yield day, entry.on(day, "").settings

    def _methods(self, tank: Any, day: date) -> Sequence[str]:
        method = method_of(self.site, tank, day)
        return [method] if method else _DEFAULT_TANK_METHODS

    def _is_set(self, setting: str, about: tuple[str, str] | None) -> bool:
        table, key, value = re.split("[.=]", setting, maxsplit=2)
        return any(str(getattr(state, key)) == value for _, state in self._states(table, about))

    def _raised(self, code: str, messages: Sequence[str] = ()) -> set[str]:
        """Return the files with such a finding in the draft, but not in the seal."""
        sealed, now = (
            [finding for finding in fields["findings"] if finding["code"] == code]
            for fields in (self.changes.sealed_fields, self.changes.fields)
        )
        new = {f["file"] for f in now if not messages or f.get("message_key") in messages}
        return new - {str(finding.get("file")) for finding in sealed}
