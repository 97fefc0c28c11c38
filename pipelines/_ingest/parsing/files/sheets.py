"""Sheets and Parquet files as lines of text, so that one reader serves every container."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice, starmap
from pathlib import Path
from typing import Any

from pipelines._ingest.parsing.doubts import (
    MEGABYTE,
    MOST_COLUMNS,
    MOST_SHEET_CELLS,
    MOST_WORKBOOK_BYTES,
    UnreadableError,
)

CELL_BREAK = "\x1f"
LINE_BREAK = "\x1d"
"""Stands for a line break within a cell."""
TYPED = "\x1e"
"""Begins a fraction that was stored as a number: its point is a decimal point for certain."""
MERGED = "\x1c"
"""Begins a cell that is stored empty: it takes the value of a merged cell above it."""
UNSAVED_FORMULA = MERGED + MERGED
"""A formula whose result was not saved."""
_SIGNS = str.maketrans(
    {"\n": LINE_BREAK, "\r": "", **dict.fromkeys(CELL_BREAK + TYPED + MERGED, " ")}
)
NOT_STORED = f"{MERGED}[^{CELL_BREAK}]*"
Place = tuple[int, int]
"""Row and column, from 0."""
_ROWS_PER_BLOCK = 50_000
_CELL_NAME = re.compile(rb'c r="([A-Z]{1,3})(\d+)"')


def shown(line: str) -> str:
    """Format a sheet's row as people read it."""
    cells = re.sub(NOT_STORED, "", line).rstrip(CELL_BREAK).replace(CELL_BREAK, ";")
    return cells.replace(TYPED, "").replace(LINE_BREAK, "\n")


def check_workbook_size(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large to load.

    A sheet is held as a full rectangle, so one far-off cell can exhaust the memory.
    """
    if sum(member.file_size for member in archive.infolist()) > MOST_WORKBOOK_BYTES:
        raise UnreadableError("too-large", most=MOST_WORKBOOK_BYTES // MEGABYTE)
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            rows = columns = 0
            with archive.open(name) as stream:
                while chunk := stream.read(4 * MEGABYTE):
                    cells = _CELL_NAME.findall(chunk) or [(b"A", b"0")]
                    rows = max(rows, int(cells[-1][1]))
                    columns = max(columns, *map(column_number, {cell[0] for cell in cells}))
            if rows * columns > MOST_SHEET_CELLS:
                raise UnreadableError("too-many-cells", most=MOST_SHEET_CELLS)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(reversed(letters)))


def sheet_blocks(
    rows: list[list[Any]], merged: Sequence[tuple[Place, Place]], formulas: Iterable[Place]
) -> Iterator[bytes]:
    """Yield a sheet as lines. ``formulas`` are the cells whose result was not saved."""
    # A workbook stores midnight and a bare day alike; the rest of the column tells them apart.
    timed = {at for row in rows[:2000] for at, cell in enumerate(row) if type(cell) is datetime}
    marks: dict[int, dict[int, str]] = defaultdict(dict)
    for (top, at), (bottom, _) in merged:
        if top < len(rows) and at < len(rows[top]):
            for below in range(top + 1, min(bottom + 1, len(rows))):
                marks[below][at] = MERGED + _cell_text(rows[top][at], at in timed)
    for number, at in formulas:
        marks[number][at] = UNSAVED_FORMULA

    def line(number: int, row: list[Any]) -> str:
        cells = [_cell_text(cell, at in timed) for at, cell in enumerate(row)]
        # A row that only continues merged cells stays empty.
        if number in marks and any(cells):
            cells += [""] * (min(max(marks[number]) + 1, MOST_COLUMNS) - len(cells))
            cells = [cell or marks[number].get(at, "") for at, cell in enumerate(cells)]
        return CELL_BREAK.join(cells) + "\n"

    lines = starmap(line, enumerate(rows))
    while block := "".join(islice(lines, _ROWS_PER_BLOCK)):
        yield block.encode(errors="replace")


def _cell_text(cell: object, among_times: bool) -> str:
    if isinstance(cell, str):
        return cell.translate(_SIGNS)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else f"{TYPED}{cell!r}"
    if isinstance(cell, datetime):
        # Days are stored as fractions, so 12:00 can come back as 11:59:59.999.
        rounded = cell + timedelta(milliseconds=5)
        return str(rounded.replace(microsecond=0) if rounded.microsecond <= 10_000 else cell)
    if isinstance(cell, date):
        return f"{cell} 00:00:00" if among_times else str(cell)
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.combine(date.min, time())
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        sign = "-" if cell < timedelta(0) else ""
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def parquet_blocks(path: Path) -> Iterator[bytes]:
    """Yield a Parquet file as lines: the column names, then the rows."""
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    from pipelines._ingest.parsing.arrays import content_of, texts

    nothing, cell_break, line_feed = texts(["", CELL_BREAK, "\n"])
    with pq.ParquetFile(path) as file:
        names = (name.translate(_SIGNS) for name in file.schema_arrow.names)
        pending = (CELL_BREAK.join(names) + "\n").encode()
        for batch in file.iter_batches(_ROWS_PER_BLOCK):
            cells = [_column_text(column) for column in batch.columns]
            lines = pc.binary_join_element_wise(*cells, cell_break, null_handling="replace")
            yield pending + content_of(pc.binary_join_element_wise(lines, line_feed, nothing))
            pending = b""
        if pending:
            yield pending


def _column_text(column: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    from pipelines._ingest.parsing.arrays import repeated, texts

    if pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
        return repeated("", len(column))
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.string())
        return pc.binary_join_element_wise(seconds, *texts(["s", " "]))
    text = column.cast(pa.string())
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return pc.replace_substring_regex(text, r"^(.*\.)", TYPED + r"\1")
    text = pc.replace_substring_regex(text, f"[{CELL_BREAK}{TYPED}{MERGED}]", " ")
    return pc.replace_substring_regex(text, r"\r?\n", LINE_BREAK)
