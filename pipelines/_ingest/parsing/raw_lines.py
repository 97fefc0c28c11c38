"""The text of given lines, numbered exactly as the reader numbers them."""

from collections.abc import Iterable
from contextlib import suppress

from pipelines._ingest.parsing.common.errors import UnreadableError
from pipelines._ingest.parsing.files.containers import RawTable, tables_in
from pipelines._ingest.parsing.files.sheets import shown
from pipelines._ingest.sources.file_reading import LogFile


def raw_lines(log: LogFile, sheet: str | None, lines: Iterable[int]) -> dict[int, str]:
    """Return the text of the given lines, by line number.

    A sheet's cells are joined by ``;``. A line that the file does not have is left out.
    """
    with suppress(UnreadableError):
        for table in tables_in(log.content):
            if table.name == sheet:
                return _lines_of(table, sorted(set(lines), reverse=True))
    return {}


def _lines_of(table: RawTable, waiting: list[int]) -> dict[int, str]:
    found: dict[int, str] = {}
    first = table.first_line
    for block in table.blocks():
        if not waiting:
            break
        following = first + block.count(b"\n") + (not block.endswith(b"\n"))
        lines = block.split(b"\n") if waiting[-1] < following else []
        while waiting and waiting[-1] < following:
            if (number := waiting.pop()) >= first:
                text = lines[number - first].decode()
                found[number] = text if table.encoding else shown(text)
        first = following
    return found
