"""From an archive to declarations. Each stage runs once, when it is first asked for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import get_args

from pipelines._activity.stage import (
    ACTIVITY_TABLES,
    fill_activity_table,
    prepare_activity,
    year_activity,
)
from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.periods import ReportingWindow
from pipelines._core.progress import working_on
from pipelines._emissions.declaration.assembly import declare
from pipelines._emissions.declaration.model import Declaration, RawFile, YearFacts
from pipelines._emissions.outlook.supplements import SupplementBuilder
from pipelines._emissions.schemes.registry import SCHEMES
from pipelines._ingest.archive.journal import Kind
from pipelines._ingest.records.merge import Merged, create_accounting_tables, merge_source
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._ingest.records.tables import RAW_FILES
from pipelines._ingest.sources.registry import SOURCES
from pipelines._seals.filings import load_filings
from pipelines._warehouse.declaration_tables import load_declarations
from pipelines._warehouse.lineage import load_lineage
from pipelines._weather.common.readings import Weather
from pipelines._weather.model import WeatherYear
from pipelines._weather.stage import gather_weather, weather_before


@dataclass
class SiteStages:
    """Reads only the archive; writes only the database, the cache and, online, downloads."""

    site_id: str
    parsed_logs: ParsedLogs
    window: ReportingWindow
    db: Database
    offline: bool = True
    intake_findings: list[Finding] = field(default_factory=list)
    sealed_dir: Path | None = None

    def __post_init__(self) -> None:
        self._merged: dict[str, Merged] = {}
        self._declared_kg: dict[int, tuple[float | None, float | None]] = {}
        self._filled: set[str] = set()
        create_accounting_tables(self.db)
        prepare_activity(self.db, self.parsed_logs.site, self.window)

    def list_raw_files(self) -> None:
        self.db.load(RAW_FILES, self._raw_file_rows())

    def records(self, source: str) -> Merged:
        if source not in self._merged:
            working_on(f"merging {source}")
            self._merged[source] = merge_source(
                self.db, self.parsed_logs, SOURCES[source], self.window
            )
        return self._merged[source]

    def activity_table(self, name: str) -> None:
        if name not in self._filled:
            entry = ACTIVITY_TABLES[name]
            for source in entry.sources:
                self.records(source)
            for earlier in entry.tables:
                self.activity_table(earlier)
            working_on(f"summing {name}")
            fill_activity_table(self.db, entry, self._merged)
            self._filled.add(name)

    @cached_property
    def weather(self) -> dict[int, WeatherYear]:
        self.records("weather")
        working_on("gathering the weather")
        return gather_weather(self.db, self.parsed_logs, self.window, offline=self.offline)

    @cached_property
    def declarations(self) -> dict[int, Declaration]:
        declarations = {year: self.declaration(year) for year in self.window.years}
        working_on("recording the lineage")
        load_lineage(self.db, declarations.values(), self.parsed_logs.archive, self.window)
        raised = load_filings(
            self.db, self.site_id, self.sealed_dir, self.parsed_logs.cache, declarations
        )
        for year in declarations:
            # Declared again, so that a waiver can accept these findings like any other.
            if any(finding.year == year for finding in raised):
                declarations[year] = self.declaration(year, raised)
        load_declarations(self.db, declarations.values())
        return {year: self.with_supplements(draft) for year, draft in declarations.items()}

    def with_supplements(self, draft: Declaration, *, for_report: bool = True) -> Declaration:
        """With its outlook, measures and sensitivities."""

        def past_weather() -> dict[int, Weather]:
            declared = {y: each.means.weather for y, each in self.weather.items() if y < draft.year}
            return weather_before(self.db, self.parsed_logs, self.window) | declared

        scheme = SCHEMES[self.parsed_logs.site.scheme]
        return SupplementBuilder(
            scheme, draft, self.db, past_weather, for_report
        ).with_supplements()

    def declaration(self, year: int, also: Iterable[Finding] = ()) -> Declaration:
        """One year alone, before it is held against its seals."""
        findings = [*self._stage_findings, *also]
        working_on(f"computing the emissions of {year}")
        facts = self._facts(year, self.weather[year], findings)
        declaration = declare(SCHEMES[self.parsed_logs.site.scheme], facts)
        self._declared_kg[year] = (
            declaration.totals.voc_kg.value,
            declaration.totals.benzene_kg.value,
        )
        return declaration

    @cached_property
    def _stage_findings(self) -> list[Finding]:
        """Runs every stage that comes before the scheme."""
        findings = list(self.intake_findings)
        for source in SOURCES:
            findings += self.records(source).findings
        for name in ACTIVITY_TABLES:
            self.activity_table(name)
        _ = self.weather
        self.list_raw_files()
        return findings

    def _facts(self, year: int, weather: WeatherYear, findings: list[Finding]) -> YearFacts:
        site, period = self.parsed_logs.site, self.window.period(year)
        files = self.db.rows("records/select_year_files", **vars(period))
        return YearFacts(
            site_id=self.site_id,
            site=site,
            period=period,
            has_ended=self.window.has_ended(year),
            activity=year_activity(self.db, site, self.window, year),
            weather=weather,
            raw_files=tuple(RawFile(**row) for row in files),
            findings=tuple(finding for finding in findings if finding.year in (None, year)),
            earlier_kg=self._declared_kg.get(year - 1, (None, None)),
        )

    def _raw_file_rows(self) -> Iterator[Row]:
        archive = self.parsed_logs.archive
        for kind in get_args(Kind):
            for file in archive.files(kind):
                if version := archive.current(kind, file):
                    seen = datetime.fromisoformat(version.at)
                    yield vars(version) | {"size_bytes": version.size, "archived_at": seen}
