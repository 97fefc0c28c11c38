"""The working tables and views on which the queries of a merge build."""

import glob
from collections.abc import Iterable
from datetime import date, datetime

from pipelines._core.database import Database, Row, query_text
from pipelines._core.periods import Period
from pipelines._ingest.records import tables
from pipelines._ingest.records.duplicate_keys import identified_rows
from pipelines._ingest.records.overlaps import covered_spans, input_files
from pipelines._ingest.records.parsed_logs import ParsedVersion
from pipelines._ingest.sources.registry import Source


class Staging:
    """Builds the working views over one or more versions of a source's files, in order."""

    def __init__(self, db: Database, source: Source, versions: list[ParsedVersion]) -> None:
        self._db, self._source, self._versions = db, source, versions
        self._files = list(input_files(source, versions))
        db.load(tables.INPUT_FILES, self._files, temporary=True)
        db.load(tables.COVERED_SPANS, covered_spans(versions), temporary=True)

    def view_rows(
        self, wanted: Iterable[bool], between: tuple[datetime, datetime] | None = None
    ) -> None:
        """Define the view ``incoming``, with at least the rows of the wanted versions."""
        files = {number: read.records_files for number, read in self._chosen(wanted).items()}
        self._db.view("read_rows", identified_rows(self._source, files, between))
        self._db.view("incoming", query_text("records/incoming"))

    def define_rejects(self) -> None:
        chosen = self._chosen(read.reading.rejects > 0 for read in self._versions)
        files = {glob.escape(p): no for no, read in chosen.items() for p in read.rejects_files}
        self._db.define("rejects", "records/rejects", paths=[*files], file_nos=[*files.values()])

    def judge(self, excluded: list[Row], today: date) -> None:
        """Define ``verdicts`` and ``kept`` for the rows in view."""
        times = [file["shared_from"] for file in self._files] + [row["time"] for row in excluded]
        _, tomorrow = Period(today, today).instants(self._db.zone)
        doubts_from = min(filter(None, [*times, tomorrow]), key=datetime.timestamp)
        self._db.load(tables.EXCLUDED_LINES, excluded, temporary=True)
        self._db.define("verdicts", "records/verdicts", today=today, doubts_from=doubts_from)
        self._db.view("kept", query_text("records/kept"))

    def _chosen(self, wanted: Iterable[bool]) -> dict[int, ParsedVersion]:
        """Select the wanted versions; at least one, since the columns come from a file."""
        numbers = [number for number, is_wanted in enumerate(wanted) if is_wanted] or [0]
        return {number: self._versions[number] for number in numbers}
