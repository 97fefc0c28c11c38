"""Which archived versions count, and what the reader made of each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import islice, pairwise
from pathlib import Path

from pydantic import TypeAdapter

from pipelines._core.files.cache import Cache, Facts, digest
from pipelines._core.progress import working_on
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Version
from pipelines._ingest.parsing.files.containers import raw_lines
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.sources.file_reading import RECORDS_FILE, REJECTS_FILE, FileReading, LogFile
from pipelines._ingest.sources.registry import Source
from pipelines._settings.model.formats import format_for
from pipelines._settings.model.site import Site
from voc_formulas import FileRows

_READING = TypeAdapter(FileReading)
# A version is archived and not read only if its run fails.
_MOST_BASES_TRIED = 10
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


@dataclass(frozen=True)
class ParsedVersion:
    version: Version
    is_current: bool
    series: str
    inputs: str
    """A hash of all that its reading depends on."""
    folder: Callable[[], Path]
    """Checks the files, and reads the version again if they are damaged."""
    reading: FileReading

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        first, last = self.reading.first_time, self.reading.last_time
        return (first, last) if first and last else None

    @property
    def records_files(self) -> list[str]:
        return self.reading.files(self.folder(), RECORDS_FILE)

    @property
    def rejects_files(self) -> list[str]:
        return self.reading.files(self.folder(), REJECTS_FILE)

    def meets(self, start: datetime, end: datetime) -> bool:
        """Whether it may have a row from ``start`` on and before ``end``."""
        return self.span is not None and self.span[0] < end and self.span[1] >= start

    def closed_part(self, start: datetime, end: datetime) -> "ParsedVersion":
        """Return its segments with rows in that time, as a version that is named by their hash.

        That name stays while the file grows. If the last segment is among them, return the whole.
        """
        start_us, end_us = ((time - _EPOCH) // _MICROSECOND for time in (start, end))
        segments = tuple(
            each
            for each in self.reading.segments
            if each.span_us and each.span_us[0] < end_us and each.span_us[1] >= start_us
        )
        if not segments or not segments[-1].sha256:
            return self
        name = digest((self.version.file, segments, self.reading.subjects))
        times = [_EPOCH + _MICROSECOND * instant for each in segments for instant in each.span_us]
        part = replace(self.reading, first_time=min(times), last_time=max(times), segments=segments)
        return replace(self, version=replace(self.version, sha256=name), inputs=name, reading=part)


@dataclass(frozen=True)
class ParsedLogs:
    """A site's archived logs, read on demand."""

    site: Site
    archive: Archive
    cache: Cache
    damaged: frozenset[str] = frozenset()
    """Hashes of former versions that can no longer be read."""

    def active_versions(self, source: Source) -> list[ParsedVersion]:
        """Each file's current version, followed by a rolling file's earlier ones, newest first."""
        counted = []
        for file in self.files(source):
            if current := self.archive.current("log", file):
                rolling = format_for(file, self.site.formats).rolling
                versions = self._distinct_versions(file) if rolling else [current]
                counted += [self.read(version) for version in reversed(versions)]
        return counted

    def replacements(self, source: Source) -> Iterator[tuple[Version, Version | None]]:
        """Each version that may have lost rows, with the one that took its place, if any."""
        for file in self.files(source):
            for earlier, later in pairwise(self.archive.versions("log", file)):
                if earlier.sha256 not in (later.base, later.sha256):
                    yield earlier, later
            if not self.archive.current("log", file):
                removed = self._distinct_versions(file)
                rolling = format_for(file, self.site.formats).rolling
                yield from ((version, None) for version in (removed if rolling else removed[-1:]))

    def cache_inputs(self, version: Version) -> str:
        return digest((version.file, version.sha256, version.may_be_cut, self._context(version)))

    def read(self, version: Version) -> ParsedVersion:
        inputs, make = self.cache_inputs(version), partial(self._read_into, version)
        return ParsedVersion(
            version,
            version is self.archive.current("log", version.file),
            format_for(version.file, self.site.formats).series or "",
            inputs,
            lambda: self.cache.get(inputs, make)[0],
            _READING.validate_python(self.cache.facts(inputs, make)),
        )

    def files(self, source: Source) -> list[str]:
        """List every file of the source that was ever archived."""
        return [file for file in self.archive.files("log") if file.startswith(f"{source.name}/")]

    def _distinct_versions(self, file: str) -> list[Version]:
        """List a file's versions, oldest first, less those that a later one repeats or extends."""
        versions = self.archive.versions("log", file)
        kept = [v for v, later in pairwise(versions) if v.sha256 != later.base] + versions[-1:]
        latest = {version.sha256: version for version in kept}
        return [version for version in kept if latest[version.sha256] is version]

    def _context(self, version: Version) -> ReadingContext:
        return ReadingContext.of(self.site, version.file)

    def _earlier_reading(self, version: Version) -> Path | None:
        """Find the cached reading of the latest version that this one begins with."""
        for earlier in islice(self.archive.bases(version), _MOST_BASES_TRIED):
            # The archive may know the same bytes under another name.
            if found := self.cache.find(self.cache_inputs(replace(earlier, file=version.file))):
                return found[0]
        return None

    def _read_into(self, version: Version, out_dir: Path) -> Facts:
        # With Arrow, which nothing needs while the cache holds every file.
        from pipelines._ingest.parsing.reader import read_file

        size_mb = version.size / 1e6
        working_on("logs", f"reading {version.file} ({size_mb:.1f} MB)", slow=size_mb > 20)
        with self.archive.content(version.sha256) as content:
            earlier_dir = self._earlier_reading(version)
            log = LogFile(version.file, content, version.may_be_cut, out_dir, earlier_dir)
            reading = read_file(log, self._context(version), out_dir)
        facts: Facts = _READING.dump_python(reading, mode="json")
        return facts


def archived_lines(archive: Archive, rows: FileRows) -> dict[int, str]:
    numbers = [number for first, last in rows.lines for number in range(first, last + 1)]
    with archive.content(rows.sha256) as content:
        return raw_lines(LogFile(rows.file, content), rows.sheet, numbers)
