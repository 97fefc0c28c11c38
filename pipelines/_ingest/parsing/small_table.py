"""A small table that is no log, such as a list of tanks, read by the rules for logs."""

from collections.abc import Sequence
from math import inf, isnan
from pathlib import Path

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import texts
from pipelines._ingest.parsing.doubts import MEGABYTE, UnreadableError
from pipelines._ingest.parsing.files.containers import RawTable, tables_in
from pipelines._ingest.parsing.files.sheets import CELL_BREAK, LINE_BREAK, TYPED
from pipelines._ingest.parsing.files.split_rows import Rows, likely_separators
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.values.numbers import Kind, NumberStyle, parse_numbers

_MOST_BYTES = 4 * MEGABYTE


class TableError(UserError):
    """The mistakes in a table, each with its place. The app shows the first one's reason."""

    def __init__(self, *mistakes: tuple[str | Path, Text]) -> None:
        super().__init__("\n".join(f"{place}: {reason}" for place, reason in mistakes))
        self.mistakes, self.reason = mistakes, mistakes[0][1]


class _StoredNumber(str):
    """A workbook's number, whose point is a decimal point for certain."""


def read_table(path: Path) -> list[tuple[int, list[str]]]:
    """Return the line number and trimmed cells of each filled row of the fullest sheet."""
    if not path.is_file():
        raise UserError(f"Cannot read {path}: there is no such file.")
    try:
        tables = [_rows_of(table) for table in tables_in(path)]
    except UnreadableError as error:
        raise TableError((f"Cannot read {path}", error.doubt.text)) from None
    return max(tables, key=lambda rows: sum(bool(c) for _, row in rows for c in row), default=[])


def parse_column(cells: Sequence[str], label: str, largest: float = inf) -> list[float | None]:
    """One column's numbers; None for a cell without one. A unit after a number is not looked at.

    ``largest`` is the largest sound value, which may tell 44.000 from 44000.
    """
    marked = [TYPED + cell if isinstance(cell, _StoredNumber) else cell for cell in cells]
    format_votes = FormatVotes()
    numbers = parse_numbers(texts(marked), NumberStyle(label, "", largest=largest), format_votes)
    try:
        format_votes.result()
    except UnreadableError as error:
        example = dict(error.doubt.text.values)["value"]
        raise TableError((f'In "{label}"', Text("web.import_ambiguous", value=example))) from None
    pairs = zip(numbers.values.tolist(), numbers.kinds, strict=True)
    return [None if isnan(value) or kind == Kind.DURATION else value for value, kind in pairs]


def all_rows(table: RawTable) -> Rows:
    """Split a whole text file or sheet into rows and cells."""
    content = b""
    for block in table.blocks():
        content += block
        if len(content) > _MOST_BYTES:
            raise UnreadableError("too-large", most=_MOST_BYTES // MEGABYTE)
    return split_whole(table, content)


def split_whole(table: RawTable, content: bytes) -> Rows:
    # A CSV file that Excel did not split is saved as a sheet of one column.
    is_split = not table.encoding and CELL_BREAK.encode() in content
    separator = CELL_BREAK if is_split else likely_separators(content)[0]
    return Rows(content or b"\n", separator, table.first_line, is_last=True)


def _rows_of(table: RawTable) -> list[tuple[int, list[str]]]:
    rows = all_rows(table)
    return [
        (line, list(map(_cell, cells)))
        for line, cells in zip(rows.lines.tolist(), rows.cells(len(rows)), strict=True)
        if any(cells) and not cells[0].casefold().startswith("sep=")
    ]


def _cell(text: str) -> str:
    return _StoredNumber(text[1:]) if text.startswith(TYPED) else text.replace(LINE_BREAK, "\n")
