"""Turns query rows into traced numbers that cite their log lines."""

import math
from collections.abc import Iterable

from pipelines._activity.model.depot import Place
from pipelines._core.database import Row
from pipelines._core.log_citations import cite_lines
from voc_formulas import FileRows, LogRows, Traced


def log_rows(rows: Iterable[Row]) -> LogRows:
    """Cite rows that each have ``file``, ``sha256``, ``sheet`` and a list of ``lines``."""
    return cite_lines((row["file"], row["sha256"], row["sheet"], row["lines"]) for row in rows)


def summed(rows: list[Row], column: str, name: str, detail: str) -> Traced:
    """Sum a column into a traced number that cites the rows."""
    value = math.fsum(row[column] for row in rows)
    return Traced.given(value, name, detail=detail, source=log_rows(rows))


def place_of(row: Row, prefix: str = "") -> Place:
    fields = (row[prefix + name] for name in ("file", "sha256", "sheet", "line"))
    file, sha256, sheet, line = fields
    return Place(file, sha256, sheet, line, row.get(f"{prefix}row_text"))


def read_at(place: Place, value: float, name: str, detail: str = "") -> Traced:
    """Return a traced number that cites one log line."""
    rows = FileRows.of(place.file, place.sha256, [place.line], place.sheet)
    return Traced.given(value, name, detail=detail, source=LogRows((rows,)))
