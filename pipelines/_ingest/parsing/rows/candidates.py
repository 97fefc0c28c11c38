"""The records that one layout draws from one block, while they are being judged."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import (
    Coded,
    Floats,
    Ints,
    Mask,
    Texts,
    arrow,
    repeated,
)
from pipelines._ingest.parsing.files.split_rows import plain
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.parquet_output import INSTANT, REJECT_SCHEMA, record_schema
from pipelines._ingest.parsing.rows.blocks import Block

_LONGEST_VALUE = 80


class CandidateRows:
    def __init__(self, block: Block, layout: Layout, candidates: Mask) -> None:
        self.block, self.layout, self.context = block, layout, block.context
        self.found = int(candidates.sum())
        self.kept = candidates.copy()
        self.moments = block.moments(layout)
        self.instants = self.moments.instants
        self.numbers: dict[str, Floats] = {}
        self.quantities: dict[str, Mask] = {}
        """For a field of several measures: the rows that have each."""
        self.words: dict[str, Coded] = {}
        self.columns: dict[str, Any] = {}
        """Finished Arrow arrays, by the name of their record column."""
        self.is_signed: Mask = np.zeros(len(block), bool)
        """Where the amount's sign gave the direction."""
        self.subjects: Coded | None = None
        self.repeats: Ints | None = None
        """How many records each row stands for, if not one."""
        self._rejections: list[tuple[Ints, str, str, Texts]] = []
        """The rows, the reason's key, the column's label and the cells at fault."""

    def reject(
        self, rows: Mask, reason: str, about: Slot | None = None, value: Coded | None = None
    ) -> None:
        """Reject rows. A row's first error is the one that is reported."""
        rows = rows & self.kept
        self._note(rows, reason, about, value)
        self.kept &= ~rows

    def reject_value(self, rows: Mask, reason: str, about: Slot) -> None:
        """Reject one value of each row, and keep the row.

        The row stays for its other values, so this one counts as a candidate of its own.
        """
        rows = rows & self.kept
        self._note(rows, reason, about, None)
        self.found += int(rows.sum())

    def skip(self, rows: Mask, what: str) -> None:
        """Leave out rows that turn out to be no records, and count them."""
        rows = rows & self.kept
        self.block.reading.skip(what, rows)
        self.found -= int(rows.sum())
        self.kept &= ~rows

    def _note(self, rows: Mask, reason: str, about: Slot | None, value: Coded | None) -> None:
        at = np.flatnonzero(rows)
        if not len(at):
            return
        if value:
            shown = value.texts().take(arrow(at))
        elif about:
            shown = plain(self.block.rows.column(about.position).take(arrow(at)))
        else:
            shown = self.block.rows.text(at)
        shown = pc.utf8_slice_codeunits(pc.utf8_trim_whitespace(shown), 0, _LONGEST_VALUE)
        self._rejections.append((at, f"reading.{reason}", about.label if about else "", shown))

    def unknown_words(self) -> Iterator[tuple[str, Ints]]:
        """Yield the label of each column with words that are not known, and their rows."""
        for rows, reason, label, _ in self._rejections:
            if reason.startswith("reading.unknown-"):
                yield label, rows

    def records(self) -> Any:
        block, schema = self.block, record_schema(self.context.source)
        at = np.flatnonzero(self.kept)
        rows = slice(None) if len(at) == len(block) else at
        columns = {
            "sheet": repeated(block.reading.sheet, len(at)),
            "line": arrow(block.rows.lines[rows]),
            "has_time_of_day": arrow(self.moments.times.has_clock[rows]),
            "time": arrow(self.instants[rows], kind=INSTANT),
        }
        if self.context.vocabulary.keeps_row_text:
            columns["row_text"] = block.rows.text(at)
        for name, values in self.numbers.items():
            columns[name] = arrow(values[rows], ~np.isnan(values[rows]))
        for name, coded in self.words.items():
            columns[name] = Coded(coded.codes[rows], coded.labels).texts()
        for name, array in self.columns.items():
            columns[name] = array.take(arrow(at))
        arrays = [
            columns[f.name] if f.name in columns else pa.nulls(len(at), f.type) for f in schema
        ]
        table = pa.Table.from_arrays(arrays, schema=schema)
        if self.repeats is None:
            return table
        return table.take(arrow(np.repeat(np.arange(len(at)), self.repeats[at])))

    def rejects(self) -> list[Any]:
        return [self._rejects_for(*rejection) for rejection in self._rejections]

    def _rejects_for(self, rows: Ints, reason: str, label: str, cells: Texts) -> Any:
        subjects = self.subjects or Coded.constant("", len(self.block))
        arrays = [
            repeated(self.block.reading.sheet, len(rows)),
            arrow(self.block.rows.lines[rows]),
            arrow(self.instants[rows], self.moments.times.has_day[rows], INSTANT),
            self.block.rows.text(rows),
            repeated(reason, len(rows)),
            repeated(label, len(rows)),
            cells,
            Coded(subjects.codes[rows], subjects.labels).texts(),
        ]
        return pa.Table.from_arrays(arrays, schema=REJECT_SCHEMA)
