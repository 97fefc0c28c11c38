"""How one file of the logs folder reads, without touching the store."""

import tempfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from pipelines._core.database import Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._ingest.connectors.folder import unreadable
from pipelines._ingest.parsing.common.parquet_output import INSTANT
from pipelines._ingest.parsing.reader import ReadingContext, read_file
from pipelines._ingest.parsing.values.local_time import moment_of
from pipelines._ingest.records.findings import reject_text
from pipelines._ingest.sources.registry import RECORDS_FILE, REJECTS_FILE, FileReading, LogFile
from pipelines._ingest.sources.severity import loss_severity, remark_severity
from pipelines._settings.model.site import Site

_FIRST_ROWS = 3
_FIRST_REJECTS = 5


@dataclass(frozen=True)
class FilePreview:
    reading: FileReading
    span: tuple[datetime, ...]
    first_rows: list[Row]
    findings: list[Finding]


def preview_file(site: Site, name: str, path: Path) -> FilePreview:
    log = LogFile(name, path)
    try:
        path.open("rb").close()
    except OSError as error:
        raise unreadable(error) from None
    with tempfile.TemporaryDirectory(prefix="vocledger-") as folder:
        reading = read_file(log, ReadingContext.of(site, name), Path(folder))
        shown = ["line", *(column.name for column in log.source.columns)]
        first_rows = _head(Path(folder) / RECORDS_FILE, _FIRST_ROWS, site)
        rejects = _head(Path(folder) / REJECTS_FILE, _FIRST_REJECTS, site)
    severity = loss_severity(log.source)
    findings = [
        Finding(
            r.code,
            remark_severity(r, log.source),
            r.text,
            None,
            name,
            r.sheet,
            r.line,
            question=r.question,
        )
        for r in reading.remarks
    ] + [
        Finding("rejected-row", severity, reject_text(r), None, name, r["sheet"], r["line"])
        for r in rejects
    ]
    if further := reading.rejects - len(rejects):
        text = Text("records.more_rows", count=further)
        findings.append(Finding("rejected-row", severity, text, file=name))
    return FilePreview(
        reading,
        tuple(t.astimezone(site.zone) for t in (reading.first_time, reading.last_time) if t),
        [{key: row[key] for key in shown} for row in first_rows],
        findings,
    )


def _head(path: Path, count: int, site: Site) -> list[Row]:
    with pq.ParquetFile(path) as parquet:
        batch = next(parquet.iter_batches(batch_size=count), None)
    if not batch:
        return []
    columns = [_values(column, site) for column in batch.columns]
    return [dict(zip(batch.schema.names, row, strict=True)) for row in zip(*columns, strict=True)]


def _values(column: Any, site: Site) -> list[Any]:
    if column.type != INSTANT:
        return list(column.to_pylist())
    # Arrow would import pandas to convert them.
    instants = column.view("int64").to_pylist()
    return [None if instant is None else moment_of(instant, site.zone) for instant in instants]
