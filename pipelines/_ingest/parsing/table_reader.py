"""Reads one table into files of its own; twice, if its end overturns what its start suggested."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.common.format_votes import Decision, FormatVotes
from pipelines._ingest.parsing.common.parquet_output import REJECT_SCHEMA, Writer, record_schema
from pipelines._ingest.parsing.extract import extract_candidates
from pipelines._ingest.parsing.files.containers import RawTable
from pipelines._ingest.parsing.files.split_rows import Rows, split
from pipelines._ingest.parsing.kinds.row_kinds import BY_FORMATS, BY_WORD
from pipelines._ingest.parsing.layout.column_roles import column_roles
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_row import TableHeader
from pipelines._ingest.parsing.rows.blocks import Block, TableState
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.tag_logs import check_tags
from pipelines._ingest.parsing.values.times import SECOND
from pipelines._ingest.sources.registry import Remark

_MOST_PASSES = 3
_MOST_WORDS_NAMED = 12


@dataclass
class TableReading:
    table: RawTable
    reading: TableState
    records_file: Path
    rejects_file: Path
    found: int = 0
    records: int = 0
    rejects: int = 0
    span: list[int] = field(default_factory=list)
    """The first and the last instant; empty without records."""
    amount: float = 0.0
    sum_of_seconds: int = 0
    subjects: set[str] = field(default_factory=set)
    """These three show whether a sheet repeats the others."""

    def count(self, candidates: CandidateRows) -> None:
        self.found += candidates.found + candidates.further_records
        instants = candidates.instants[candidates.kept]
        if not len(instants):
            return
        ends = [*self.span, int(instants.min()), int(instants.max())]
        self.span = [min(ends), max(ends)]
        if not self.reading.samples:
            self.sum_of_seconds += int((instants // SECOND).sum())
            self.amount += sum(
                float(np.nansum(v[candidates.kept])) for v in candidates.numbers.values()
            )
        if candidates.subjects:
            self.subjects.update(candidates.subjects.present(candidates.kept))


def read_table_to(
    stem: Path, table: RawTable, header: TableHeader, context: ReadingContext, *, may_be_cut: bool
) -> TableReading:
    settled: dict[Decision, Any] = {}
    for _ in range(_MOST_PASSES):
        is_text = table.encoding is not None
        is_open = may_be_cut and is_text and not table.is_packed
        reading = TableState(context, header, table.name, FormatVotes(settled), is_open, is_text)
        reading.roles = {} if reading.samples else column_roles(header, context)
        reading.struck_lines = [] if reading.samples else _struck_lines(table, header, context)
        result = _one_pass(stem, table, reading)
        check_tags(reading)
        settled = reading.format_votes.result()
        if reading.format_votes.held_throughout():
            break
    if any(asked == "winter time" and choice for (asked, _), choice in settled.items()):
        reading.remark(Remark("format-assumed", Text("reading.winter-time"), sheet=table.name))
    _note_skipped_kinds(reading)
    return result


def _struck_lines(table: RawTable, header: TableHeader, context: ReadingContext) -> list[int]:
    read = {
        slot.position
        for layout in header.layouts
        for name, slot in layout.slots.items()
        if context.vocabulary.fields[name].kind in ("time", "number")
    }
    return [row + table.first_line for row, at in table.struck_cells() if at in read]


def _note_skipped_kinds(reading: TableState) -> None:
    """Tell the declaration's readers of rows that look like records and do not count."""
    by_word = {
        k.removeprefix(BY_WORD): n for k, n in reading.skipped.items() if k.startswith(BY_WORD)
    }
    texts = []
    if by_word:
        words = ", ".join(list(by_word)[:_MOST_WORDS_NAMED])
        texts.append(Text("reading.skipped-by-word", words=words, count=sum(by_word.values())))
    if count := reading.skipped.get(BY_FORMATS):
        texts.append(Text("reading.skipped-by-formats", count=count))
    for text in texts:
        reading.remark(Remark("rows-skipped", text, sheet=reading.sheet))


def _one_pass(stem: Path, table: RawTable, reading: TableState) -> TableReading:
    result = TableReading(
        table, reading, stem.with_suffix(".records"), stem.with_suffix(".rejects")
    )
    with (
        Writer(result.records_file, record_schema(reading.context.source)) as records,
        Writer(result.rejects_file, REJECT_SCHEMA) as rejects,
    ):
        for rows in _ahead(split(table.blocks(), reading.header.separator, table.first_line)):
            candidate_sets = extract_candidates(Block(rows, reading))
            records.write(
                [candidates.records() for candidates in candidate_sets if candidates.kept.any()]
            )
            rejects.write([part for candidates in candidate_sets for part in candidates.rejects()])
            for candidates in candidate_sets:
                result.count(candidates)
    result.records, result.rejects = records.rows, rejects.rows
    return result


def _ahead(blocks: Iterator[Rows]) -> Iterator[Rows]:
    """Splits the next block while this one is parsed. A file of one block needs no thread."""
    yield from islice(blocks, 1)
    rows = next(blocks, None)
    with ThreadPoolExecutor(1) as thread:
        while rows is not None:
            following = thread.submit(next, blocks, None)
            yield rows
            rows = following.result()
