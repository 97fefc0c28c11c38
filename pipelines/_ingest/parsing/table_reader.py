"""Reads one table into files of its own; twice, if its end overturns what its start suggested."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from pipelines._core.files.cache import digest
from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.checkpoints import Checkpoints, is_checkpoint
from pipelines._ingest.parsing.doubts import UnreadableError
from pipelines._ingest.parsing.extract import extract_candidates
from pipelines._ingest.parsing.files.containers import RawTable
from pipelines._ingest.parsing.files.split_rows import Rows, split
from pipelines._ingest.parsing.format_votes import Decision, FormatVotes, UndecidedError
from pipelines._ingest.parsing.kinds.row_kinds import BY_FORMATS
from pipelines._ingest.parsing.layout.column_roles import column_roles
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_row import TableHeader
from pipelines._ingest.parsing.parquet_output import REJECT_SCHEMA, Writer, record_schema
from pipelines._ingest.parsing.rows.blocks import Block, TableState
from pipelines._ingest.parsing.rows.source_rules import TO_ITSELF
from pipelines._ingest.parsing.rows.tag_logs import check_tags
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.file_reading import LogFile

_MOST_PASSES = 3
_MOST_WORDS_NAMED = 12


def read_table_to(
    stem: Path, table: RawTable, header: TableHeader, context: ReadingContext, log: LogFile
) -> TableReading:
    if log.earlier_dir:
        # An error quotes its first example, which needs the whole file.
        with suppress(UnreadableError, UndecidedError):
            return _read_table(stem, table, header, context, log)
    return _read_table(stem, table, header, context, replace(log, earlier_dir=None))


def _read_table(
    stem: Path, table: RawTable, header: TableHeader, context: ReadingContext, log: LogFile
) -> TableReading:
    settled: dict[Decision, Any] = {}
    for _ in range(_MOST_PASSES):
        is_text = table.encoding is not None
        can_grow = is_text and not table.is_packed
        is_open = log.may_be_cut and can_grow
        reading = TableState(context, header, table.name, FormatVotes(settled), is_open, is_text)
        reading.roles = column_roles(header, context)
        reading.struck_lines = [] if reading.samples else _struck_lines(table, header, context)
        files = stem.with_suffix(".records"), stem.with_suffix(".rejects")
        result, checkpoints = TableReading(table, reading, *files), None
        if log.segments_dir and can_grow and reading.samples:
            checkpoints = Checkpoints(log.segments_dir, digest(settled)[:16])
            if log.earlier_dir:
                checkpoints.restore(result, log.earlier_dir)
        _one_pass(result, checkpoints)
        check_tags(reading)
        settled = reading.format_votes.result()
        if reading.format_votes.held_throughout():
            break
    if any(asked == "winter time" and choice for (asked, _), choice in settled.items()):
        reading.remark("format-assumed", Text("reading.winter-time"))
    _note_skipped_kinds(reading)
    return result


def _struck_lines(table: RawTable, header: TableHeader, context: ReadingContext) -> list[int]:
    fields = context.vocabulary.fields
    read = {slot.position for name, slot in header.slots if fields[name].kind in ("time", "number")}
    return [row + table.first_line for row, at in table.struck_cells() if at in read]


def _note_skipped_kinds(reading: TableState) -> None:
    """Tell the declaration's readers of rows that look like records and do not count."""
    if labels := [label for label in reading.skipped if label in reading.skipping_words]:
        words = ", ".join(f'"{reading.skipping_words[one]}"' for one in labels[:_MOST_WORDS_NAMED])
        count = sum(reading.skipped[label] for label in labels)
        reading.remark("rows-skipped", Text("reading.skipped-by-word", words=words, count=count))
    if count := reading.skipped.get(TO_ITSELF, 0):
        reading.remark("rows-skipped", Text("reading.skipped-to-itself", count=count))
    if count := reading.skipped.get(BY_FORMATS, 0):
        reading.remark("rows-skipped", Text("reading.skipped-by-formats", count=count))


def _one_pass(result: TableReading, checkpoints: Checkpoints | None) -> None:
    reading, blocks, first_line = result.reading, result.table.blocks(), result.table.first_line
    if checkpoints:
        blocks = islice(blocks, checkpoints.blocks_skipped, None)
        first_line, result.segments = checkpoints.first_line, checkpoints.segments
    with (
        Writer(result.records_file, record_schema(reading.context.source)) as records,
        Writer(result.rejects_file, REJECT_SCHEMA) as rejects,
    ):
        records.rows, rejects.rows, before = result.records, result.rejects, None
        row_blocks = split(blocks, reading.header.separator, first_line)
        for rows in _ahead(_with_columns(rows, reading) for rows in row_blocks):
            if checkpoints and before and is_checkpoint(before):
                checkpoints.save(result, before, records, rejects)
            candidate_sets, before = extract_candidates(Block(rows, reading)), rows
            records.write(
                [candidates.records() for candidates in candidate_sets if candidates.kept.any()]
            )
            rejects.write([part for candidates in candidate_sets for part in candidates.rejects()])
            for candidates in candidate_sets:
                result.count(candidates)
    result.records, result.rejects = records.rows, rejects.rows


def _with_columns(rows: Rows, reading: TableState) -> Rows:
    """Cut out the columns that will be read, which shares the work evenly between two threads."""
    for slot in (*(slot for _, slot in reading.header.slots), *reading.roles):
        rows.own_cells(slot.position)
    return rows


def _ahead(blocks: Iterator[Rows]) -> Iterator[Rows]:
    """Splits the next block while this one is parsed. A file of one block needs no thread."""
    yield from islice(blocks, 1)
    rows = next(blocks, None)
    with ThreadPoolExecutor(1) as thread:
        while rows is not None:
            following = thread.submit(next, blocks, None)
            yield rows
            rows = following.result()
