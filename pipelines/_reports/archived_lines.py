"""The text of cited log lines, from the archive."""

from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.parsing.raw_lines import raw_lines
from pipelines._ingest.sources.file_reading import LogFile
from voc_formulas import FileRows


def archived_lines(archive: Archive, rows: FileRows) -> dict[int, str]:
    numbers = [number for first, last in rows.lines for number in range(first, last + 1)]
    with archive.content(rows.sha256) as content:
        return raw_lines(LogFile(rows.file, content), rows.sheet, numbers)
