"""The millions of gas-holder and level samples, merged and queried one year at a time.

A sample's twins lie at its own instant, so each year merges alone exactly as it would among the
others. What a query makes of a year is kept until something that bears on that year changes.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from pipelines._core.database import Database, Row, identifier, literal, parquet_list
from pipelines._core.files.cache import Cache, Facts, digest
from pipelines._core.periods import Period, ReportingWindow
from pipelines._core.schema import TableSchema
from pipelines._ingest.records.parsed_logs import ParsedLogs, ParsedVersion
from pipelines._ingest.records.staging import Staging
from pipelines._ingest.sources.registry import Source
from pipelines._settings.model.site import Site

_RESULT_FILE = "result.parquet"
_NO_FUTURE = date(9999, 1, 1)
_EVER = (datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC))


@dataclass(frozen=True)
class SampleYear:
    """One year, in whole clock hours. The first and the last year are open-ended."""

    start: datetime
    end: datetime
    source: Source
    versions: list[ParsedVersion]
    excluded: list[Row]
    today: date
    """``_NO_FUTURE`` if no sample here lies in the future, so that the date changes nothing."""
    db: Database
    cache: Cache
    site: Site
    window: ReportingWindow

    def holds(self, period: Period) -> bool:
        """Whether this is the period's year, and a file reaches into the period."""
        start, end = period.instants(self.db.zone)
        is_own = self.start <= start < self.end
        return is_own and any(read.meets(start, end) for read in self.versions)

    def clip(self, instant: datetime) -> datetime:
        return min(max(instant.astimezone(UTC), self.start), self.end)

    def result(self, query: str, parameters: Row) -> Path:
        def run(db: Database, out_dir: Path) -> Facts:
            return {"rows": db.export(out_dir / _RESULT_FILE, query, **parameters)}

        return self.derived((query, parameters), run) / _RESULT_FILE

    def derived(self, inputs: object, make: Callable[[Database, Path], Facts]) -> Path:
        """Return the cached folder that ``make`` fills from the records in ``kept``."""
        return self.cache.get((self.inputs, inputs), lambda folder: make(self._merged, folder))[0]

    @cached_property
    def inputs(self) -> str:
        files = [(read.inputs, read.series, read.is_current) for read in self.versions]
        return digest((self.start, self.end, files, self.excluded, self.today))

    @cached_property
    def _merged(self) -> Database:
        db = self.db.session()
        staging = Staging(db, self.source, self.versions)
        staging.view_rows([True] * len(self.versions), (self.start, self.end))
        staging.judge(self.excluded, self.today)
        return db


Parameters = Callable[[SampleYear], Row | None]
"""A query's parameters for one year, or None to pass it over."""


@dataclass(frozen=True)
class Samples:
    years: list[SampleYear] = field(default_factory=list)
    whole_versions: dict[str, str] = field(default_factory=dict)
    """For each closed part that stands in for a version: that version's hash."""

    @property
    def checksum(self) -> str:
        """A hash of all that the samples are merged from."""
        return digest(([year.inputs for year in self.years], self.whole_versions))

    def results(self, query: str, parameters: Parameters) -> list[Path]:
        """Runs ``sql/<query>.sql`` on each year, whose records it finds in ``kept``."""
        asked = ((sample_year, parameters(sample_year)) for sample_year in self.years)
        return [
            sample_year.result(query, values) for sample_year, values in asked if values is not None
        ]

    def append(self, db: Database, table: TableSchema, query: str, parameters: Parameters) -> None:
        if files := self.results(query, parameters):
            self.insert(db, table, files)

    def insert(self, db: Database, table: TableSchema, files: list[Path]) -> None:
        rows = self.rows_in(files, table.column_names)
        db.connection.execute(f"INSERT INTO {identifier(table.name)} BY NAME {rows}")

    def rows_in(self, files: list[Path], columns: Iterable[str]) -> str:
        """Return a query for the years' results, in which each row cites its whole version."""
        rows = f"FROM read_parquet({parquet_list(files)}, hive_partitioning = false)"
        hashes = [identifier(name) for name in columns if name.endswith("sha256")]
        if not (hashes and self.whole_versions):
            return rows
        pairs = ", ".join(f"{literal(a)}: {literal(b)}" for a, b in self.whole_versions.items())
        replaced = ", ".join(f"coalesce(MAP {{{pairs}}}[{h}], {h}) AS {h}" for h in hashes)
        return f"SELECT * REPLACE ({replaced}) {rows}"


def samples_of(
    db: Database,
    parsed_logs: ParsedLogs,
    source: Source,
    versions: list[ParsedVersion],
    excluded: list[Row],
    window: ReportingWindow,
) -> Samples:
    """Split the samples into years; at least one, even if no file has a sample."""
    new_years = (
        datetime(year, 1, 1, tzinfo=db.zone).astimezone(UTC).replace(minute=0, second=0)
        for year in range(window.first_year + 1, window.today.year + 1)
    )
    _, tomorrow = Period(window.today, window.today).instants(db.zone)
    years, shared = [], (db, parsed_logs.cache, parsed_logs.site, window)
    # Exclusions name a version, and a rolling file's versions are compared by their whole spans.
    uses = Counter([*(read.version.file for read in versions), *(row["file"] for row in excluded)])
    whole_versions = {}
    for start, end in pairwise([_EVER[0], *new_years, _EVER[1]]):
        if reaching := [read for read in versions if read.meets(start, end)]:
            files = {read.version.file for read in reaching}
            rows = [row for row in excluded if row["file"] in files]
            has_future = tomorrow < end and any(read.meets(tomorrow, end) for read in reaching)
            today = window.today if has_future else _NO_FUTURE
            parts = [
                r.closed_part(start, end) if uses[r.version.file] == 1 else r for r in reaching
            ]
            for part, read in zip(parts, reaching, strict=True):
                if part is not read:
                    whole_versions[part.version.sha256] = read.version.sha256
            years.append(SampleYear(start, end, source, parts, rows, today, *shared))
    start, end = _EVER
    years = years or [SampleYear(start, end, source, versions, [], _NO_FUTURE, *shared)]
    return Samples(years, whole_versions)
