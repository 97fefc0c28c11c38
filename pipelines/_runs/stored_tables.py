"""Materialised tables as Parquet files, each under a hash of all that it was made from.

A stored table is read only by a run with the same files, settings, code and reporting window.
Any other run computes it again, so tables of different states never meet.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from pathlib import Path
from typing import Any

from pipelines._core.database import Database
from pipelines._core.files.cache import Cache, Facts, Maker, digest
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._core.schema import TableSchema
from pipelines._ingest.records.merge import Merged, RowCounts
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._ingest.records.samples import Samples
from pipelines._ingest.records.tables import LOG_FILES, RECORDS, ROWS_SET_ASIDE, TALLIES
from pipelines._ingest.sources.registry import SOURCES
from pipelines._runs.input_versions import LOGS, SETTINGS, input_name

# Every source's merge adds its own rows to these.
_ACCOUNTING = (LOG_FILES, ROWS_SET_ASIDE, TALLIES)
Sources = Iterable[str] | None
"""The kinds of log that a table is made from; None for all of the site's files."""


@dataclass(frozen=True)
class StoredTable:
    rows: int
    version: str
    """A hash of its rows, whatever their order."""
    file: Path | None
    """None for an empty table, and for samples."""


@dataclass
class StoredTables:
    folder: Path
    db: Database
    parsed_logs: ParsedLogs
    window: ReportingWindow
    materialising: set[str] = field(default_factory=set)
    """Tables that this run was asked to compute, and so does not read."""
    was_read: dict[str, bool] = field(default_factory=dict)
    """For each other table that the run needed: whether the stored one could be used."""

    def write(self, table: TableSchema, sources: Sources = None) -> StoredTable:
        return self._write(table, sources, lambda _: {"is_whole": True})

    def read(self, table: TableSchema, sources: Sources = None) -> bool:
        """Load the table into the database, if it is stored, sound and up to date."""
        return self._read(table, sources) is not None

    def write_records(self, source: str, merged: Merged) -> StoredTable:
        def add_accounting(folder: Path) -> Facts:
            for shared in _ACCOUNTING if was_logged else ():
                self.db.write_parquet(shared, _file(folder, shared), files_in=f"{source}/")
            return _merge_facts(merged)

        table, was_logged = RECORDS[source], bool(self.parsed_logs.files(SOURCES[source]))
        if table.name in self.db.tables:
            return self._write(table, [source], add_accounting)
        # Samples are stored already, by year, in the cache from which a merge reads them.
        self._put(table, [source], lambda _: {"is_whole": False})
        years = [(year.versions, year.excluded, year.today) for year in merged.samples.years]
        content = [([(v.inputs, v.series) for v in files], *rest) for files, *rest in years]
        return StoredTable(
            merged.counts.kept,
            digest((content, merged.samples.whole_versions, merged.counts))[:16],
            None,
        )

    def read_records(self, source: str) -> Merged | None:
        if not (found := self._read(RECORDS[source], [source])):
            return None
        folder, facts = found
        for table in _ACCOUNTING:
            self._append(table, folder)
        findings = [
            Finding(**{k: _decoded(v) for k, v in each.items()}) for each in facts["findings"]
        ]
        return Merged(RowCounts(**facts["counts"]), findings, Samples())

    def _write(self, table: TableSchema, sources: Sources, add_more: Maker) -> StoredTable:
        def export(folder: Path) -> Facts:
            if rows:
                self.db.write_parquet(table, _file(folder, table))
            return add_more(folder)

        rows, checksum = self.db.checksum(table) if self.db.has_rows(table.name) else (0, 0)
        folder = self._put(table, sources, export)
        version = digest((table.column_names, rows, checksum))[:16]
        return StoredTable(rows, version, _file(folder, table) if rows else None)

    def _put(self, table: TableSchema, sources: Sources, make: Maker) -> Path:
        cache = Cache(self.folder / table.name)
        folder = cache.put(self._inputs(sources), make)
        cache.drop_unused()
        return folder

    def _read(self, table: TableSchema, sources: Sources) -> tuple[Path, Facts] | None:
        if table.name in self.materialising:
            return None
        found = Cache(self.folder / table.name).find(self._inputs(sources))
        if found and not found[1]["is_whole"]:
            return None
        self.was_read[table.name] = found is not None
        if found:
            self.db.create(table)
            self._append(table, found[0])
        return found

    def _append(self, table: TableSchema, folder: Path) -> None:
        # No rows, no file. The cache has checked that none was lost.
        if (file := _file(folder, table)).exists():
            self.db.append_parquet(table, file)

    def _inputs(self, sources: Sources) -> object:
        """Identify what a table is made from. Former versions count: they may hold lost rows."""
        entries = self.parsed_logs.archive.entries
        if sources is not None:
            names = {SETTINGS, *(LOGS[source] for source in sources)}
            entries = [each for each in entries if input_name(each.kind, each.file) in names]
        return entries, sorted(self.parsed_logs.damaged), self.window


def _file(folder: Path, table: TableSchema) -> Path:
    return folder / f"{table.name}.parquet"


def _merge_facts(merged: Merged) -> Facts:
    try:
        findings = [
            {each.name: _encoded(getattr(finding, each.name)) for each in fields(finding)}
            for finding in merged.findings
        ]
    except TypeError:
        # Better to merge again than to read a finding back without one of its fields.
        return {"is_whole": False}
    return {"is_whole": True, "counts": vars(merged.counts), "findings": findings}


def _encoded(value: object) -> Any:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if type(value) is tuple:
        return [_encoded(each) for each in value]
    if type(value) is frozenset:
        return {"set": [_encoded(each) for each in sorted(value)]}
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "day": value.isoformat()}
    if isinstance(value, Text):
        return value.to_json()
    raise TypeError(type(value))


def _decoded(stored: Any) -> Any:
    match stored:
        case list():
            return tuple(map(_decoded, stored))
        case {"set": members}:
            return frozenset(map(_decoded, members))
        case {"time": time}:
            return datetime.fromisoformat(time)
        case {"day": day}:
            return date.fromisoformat(day)
        case dict():
            return Text.from_json(stored)
    return stored
