"""Splits blocks of lines into rows and cells, in bulk, and keeps each row's line number."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import Ints, Mask, Texts, arrow, matches, texts_at
from pipelines._ingest.parsing.doubts import (
    MEGABYTE,
    MOST_COLUMNS,
    MOST_LINE_BYTES,
    UnreadableError,
)
from pipelines._ingest.parsing.files.sheets import (
    CELL_BREAK,
    LINE_BREAK,
    MERGED,
    NOT_STORED,
    TYPED,
    UNSAVED_FORMULA,
)

NO_SEPARATOR = "\n"
ALIGNED = " "
"""Two spaces or more. An empty cell cannot be seen there, so a row needs all its cells."""
_LINE_FEED, _QUOTE = 10, 34
_DAY = rb"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d\d)"


class Rows:
    """The rows of one block. A row spans several lines where a quoted cell holds line breaks."""

    def __init__(self, block: bytes, separator: str, first_line: int, *, is_last: bool) -> None:
        self._is_aligned = separator == ALIGNED
        if self._is_aligned:
            block, separator = re.sub(rb"  +", b"\t", re.sub(rb"(?m)^ +", b"", block)), "\t"
        self.separator, self.block_no = separator, 0
        self.is_unterminated = not block.endswith(b"\n")
        self.content = block + b"\n" if self.is_unterminated else block
        self._signs = signs = np.frombuffer(self.content, np.uint8)
        self.has_quotes = separator != CELL_BREAK and b'"' in block
        self.has_marks = separator == CELL_BREAK and MERGED.encode() in block
        self.open_quote_at: int | None = None
        self._is_regular, self._has_inner_quotes = True, True
        ends, line_feeds = self._plain_ends(), None
        if ends is None:
            line_feeds = np.flatnonzero(signs == _LINE_FEED)
            ends = self._ends_among_quotes(line_feeds, is_last)
        self._bounds = np.concatenate(([-1], ends), dtype=np.int32)
        self._last = np.flatnonzero(signs[ends] == _LINE_FEED) + 1
        self._first = np.concatenate(([0], self._last))[:-1]
        self.widths: Ints = self._last - self._first
        self.rest = self.content[self._bounds[-1] + 1 :]
        starts = np.append(self._bounds[self._first], self._bounds[-1]) + 1
        passed = np.arange(len(starts)) if line_feeds is None else line_feeds.searchsorted(starts)
        self.lines: Ints = (first_line + passed[:-1]).astype(np.int32)
        self.next_line = first_line + int(passed[-1])
        self._columns: dict[int, Texts] = {}
        self._check_limits(np.diff(starts))

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, position: int) -> Texts:
        """Return a column's cells, unquoted but not trimmed; empty where a row is too short."""
        cells = self._marked(position)
        return pc.replace_substring(cells, MERGED, "") if self.has_marks else cells

    def own_cells(self, position: int) -> Texts:
        """Return a column's cells, empty where a merged cell above spans them."""
        return self._as_stored(self._marked(position))

    def unsaved_formulas(self, position: int) -> Mask:
        return matches(self._marked(position), UNSAVED_FORMULA)

    def _as_stored(self, cells: Texts) -> Texts:
        return pc.replace_substring_regex(cells, NOT_STORED, "") if self.has_marks else cells

    def _marked(self, position: int) -> Texts:
        if position not in self._columns:
            at = np.minimum(self._first + position, self._last)
            ends = self._bounds[np.minimum(at + 1, self._last)]
            self._columns[position] = self._cells(np.minimum(self._bounds[at] + 1, ends), ends)
        return self._columns[position]

    def cells(self, count: int) -> list[list[str]]:
        """Return the trimmed cells of the first rows."""
        bounds = self._bounds[: self._last[:count].max(initial=0) + 1]
        cells = self._as_stored(self._cells(bounds[:-1] + 1, bounds[1:])).to_pylist()
        spans = zip(self._first[:count].tolist(), self._last[:count].tolist(), strict=True)
        return [[cell.strip(" \t\xa0") for cell in cells[first:last]] for first, last in spans]

    def text(self, rows: Ints) -> Texts:
        """Return the given rows, in ascending order, as they are written."""
        lines = self._between(self._bounds[self._first[rows]] + 1, self._bounds[self._last[rows]])
        if self.separator != CELL_BREAK:
            return lines
        lines = self._as_stored(lines)
        return plain(pc.replace_substring(pc.utf8_rtrim(lines, CELL_BREAK), CELL_BREAK, ";"))

    def overflows(self, width: int) -> Mask:
        """The rows that hold something beyond that many cells."""
        found = self.widths > width
        rows = np.flatnonzero(found)
        if len(rows):
            starts, ends = self._bounds[self._first[rows] + width], self._bounds[self._last[rows]]
            found[rows] = matches(self._between(starts, ends), f'[^\\s"{self.separator}]')
        return found | ((self.widths < width) & self._is_aligned)

    @cached_property
    def ends_in_open_quote(self) -> bool:
        return self.open_quote_at is not None and self.open_quote_at > self._bounds[self._first[-1]]

    def _plain_ends(self) -> Ints | None:
        """Where each cell ends; None if a quote is stray or a cell holds a line break."""
        signs = self._signs
        is_end = (signs == ord(self.separator)) | (signs == _LINE_FEED)
        if not self.has_quotes:
            return np.flatnonzero(is_end)
        marks = np.flatnonzero(is_end | (signs == _QUOTE))
        kinds = signs[marks]
        is_quote = kinds == _QUOTE
        is_inside = np.logical_xor.accumulate(is_quote)
        touches_last = np.diff(marks, prepend=-1) == 1
        is_stray = (is_quote & is_inside & ~touches_last)[:-1]
        is_stray |= (is_quote & ~is_inside)[:-1] & ~touches_last[1:]
        if is_stray.any() or (is_inside & (kinds == _LINE_FEED)).any():
            return None
        self._has_inner_quotes = bool((is_quote[:-1] & is_quote[1:] & is_inside[1:]).any())
        return marks.compress(~(is_inside | is_quote))

    def _ends_among_quotes(self, line_feeds: Ints, is_last: bool) -> Ints:
        signs = self._signs
        self._is_regular = False
        ends: Ints = np.flatnonzero((signs == ord(self.separator)) | (signs == _LINE_FEED))
        ends = ends[np.searchsorted(self._quoted_spans(line_feeds), ends) & 1 == 0]
        if self.open_quote_at is None or is_last:
            return ends
        # The cell may close in the next block, to which its row is left.
        whole = ends[(ends < self.open_quote_at) & (signs[ends] == _LINE_FEED)]
        return ends.compress(ends <= whole.max(initial=-1))

    def _between(self, starts: Ints, ends: Ints) -> Texts:
        offsets = np.zeros(2 * len(starts) + 1, np.int32)
        offsets[1::2], offsets[2::2] = starts, ends
        return texts_at(self.content, offsets).take(arrow(np.arange(1, len(offsets), 2)))

    def _cells(self, starts: Ints, ends: Ints) -> Texts:
        if not self.has_quotes:
            return self._between(starts, ends)
        if self._is_regular:
            is_quoted = (ends - starts > 1) & (self._signs[starts] == _QUOTE)
            cells = self._between(starts + is_quoted, ends - is_quoted)
        else:
            cells = self._between(starts, ends)
            cells = pc.replace_substring_regex(cells, '(?s)^[ =]*"(.*)" *$', r"\1")
        return pc.replace_substring(cells, '""', '"') if self._has_inner_quotes else cells

    def _quoted_spans(self, line_feeds: Ints) -> Ints:
        """Where quoted cells open and close, in turn. A stray quote is an ordinary sign."""
        pairs = self._candidate_spans().reshape(-1, 2)
        lines = np.searchsorted(line_feeds, pairs)
        # Two stray quotes must not swallow the rows between them.
        separator = re.escape(self.separator.encode())
        row = re.compile(rb"\n(?:[^\n]*%b)?%b[^\n]*%b" % (separator, _DAY, separator))
        is_cell = np.ones(len(pairs), bool)
        for at in np.flatnonzero(lines[:, 0] != lines[:, 1]):
            if row.search(self.content, *pairs[at]):
                is_cell[at] = False
        return pairs[is_cell].ravel()

    def _candidate_spans(self) -> Ints:
        edge = re.escape(self.separator.encode()) + rb"\n"
        cell = rb'(?<![^%b])[ =]*+"(?:[^"]++|"")*+(?:" *+(?=[%b])|\Z)' % (edge, edge)
        spans = [found.span() for found in re.finditer(cell, self.content)]
        if spans and spans[-1][1] == len(self.content):
            start, end = spans.pop()
            self.open_quote_at = start if end - start < MOST_LINE_BYTES // 4 else None
        return np.array([(start, end - 1) for start, end in spans], np.int64).ravel()

    def _check_limits(self, lengths: Ints) -> None:
        if lengths.max(initial=0) > MOST_LINE_BYTES:
            line = int(self.lines[lengths.argmax()])
            raise UnreadableError("line-too-long", at_line=line, most=MOST_LINE_BYTES // MEGABYTE)
        if self.widths.max(initial=0) > MOST_COLUMNS:
            line = int(self.lines[self.widths.argmax()])
            raise UnreadableError("too-many-columns", at_line=line, most=MOST_COLUMNS)


def split(blocks: Iterable[bytes], separator: str, first_line: int) -> Iterator[Rows]:
    rest = b""
    for block_no, block in enumerate(blocks, start=1):
        rows = Rows(rest + block, separator, first_line, is_last=not block.endswith(b"\n"))
        rest, first_line, rows.block_no = rows.rest, rows.next_line, block_no
        if len(rows):
            yield rows
    if rest:
        yield Rows(rest, separator, first_line, is_last=True)


def plain(cells: Texts) -> Texts:
    """Remove the control characters that mark a sheet's cells."""
    return pc.replace_substring(pc.replace_substring(cells, TYPED, ""), LINE_BREAK, "\n")


def likely_separators(sample: bytes) -> list[str]:
    """List the possible separators, the likeliest first.

    A comma may be a decimal sign, so it counts for half.
    """
    if stated := re.match(rb'"?sep=([ -~\t])"?[;,\t]*\n', sample, re.IGNORECASE):
        return [stated[1].decode()]
    lines = re.sub(rb'"[^"\n]*"', b"", sample).split(b"\n")[:200]
    weights = {"\t": 1.0, ";": 1.0, "|": 0.9, ",": 0.5}
    scores = {
        s: weight * sum(s.encode() in line for line in lines) for s, weight in weights.items()
    }
    found = sorted(filter(scores.get, scores), key=lambda sign: -scores[sign])
    is_aligned = 2 * sum(b"  " in line.strip() for line in lines) >= len(lines)
    return [*found, *([ALIGNED] if is_aligned else []), NO_SEPARATOR]
