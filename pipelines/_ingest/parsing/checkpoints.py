"""Lets the reader go on where it stopped in a log of samples that has only grown.

A file is cut into blocks at fixed offsets, and all that one block leaves to the next is in
``TableState``. So that state, restored, gives what reading from the start would. The rows before a
checkpoint are closed as a segment, which later versions of the file share.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipelines._core.files.atomic_files import link_or_copy, sha256_of
from pipelines._core.files.json_files import read_json, write_json
from pipelines._ingest.parsing.files.split_rows import Rows
from pipelines._ingest.parsing.format_votes import StoredVotes
from pipelines._ingest.parsing.parquet_output import Writer
from pipelines._ingest.parsing.rows.blocks import WordTally
from pipelines._ingest.parsing.rows.tag_logs import layout_for
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.file_reading import RECORDS_FILE, REJECTS_FILE, Remark, Segment

BLOCKS_PER_SEGMENT = 4
# Made anew from the settings and the file's first block. Every other field is stored.
_GIVEN = frozenset({"context", "header", "sheet", "may_be_cut", "is_text_file", "clocks", "roles"})


@dataclass(frozen=True)
class _Checkpoint:
    blocks: int
    next_line: int
    segments: list[Segment]
    counts: dict[str, int]
    span: list[int]
    subjects: set[str]
    format_votes: list[StoredVotes]
    remarks: list[Remark]
    tags: list[str]
    tallies: dict[int, dict[str, WordTally]]
    other_values: dict[int, int]
    plain_state: dict[str, Any]
    """The other fields of ``TableState``."""


def is_checkpoint(rows: Rows) -> bool:
    """Whether one lies after these rows, provided that a block follows: the last may still grow."""
    return rows.block_no % BLOCKS_PER_SEGMENT == 0 and not rows.rest


@dataclass
class Checkpoints:
    """Those of one pass over one file."""

    folder: Path
    name: str
    """Differs from pass to pass."""
    blocks_skipped: int = 0
    first_line: int = 1
    segments: list[Segment] = field(default_factory=list)

    def save(self, result: TableReading, rows: Rows, records: Writer, rejects: Writer) -> None:
        """Close a segment after these rows, and store the state."""
        prefix = f"{self.name}-{len(self.segments)}-"
        records.close_as(file := self.folder / f"{prefix}{RECORDS_FILE}")
        rejects.close_as(self.folder / f"{prefix}{REJECTS_FILE}")
        self.segments.append(Segment(prefix, sha256_of(file), result.segment_span))
        result.segment_span = []
        state = {name: value for name, value in vars(result.reading).items() if name not in _GIVEN}
        checkpoint = _Checkpoint(
            blocks=self.blocks_skipped + rows.block_no,
            next_line=rows.next_line,
            segments=self.segments,
            counts={"found": result.found, "records": records.rows, "rejects": rejects.rows},
            span=result.span,
            subjects=result.subjects,
            format_votes=state.pop("format_votes").stored(),
            remarks=state.pop("remarks"),
            tags=list(state.pop("tags")),
            tallies=state.pop("tallies"),
            other_values=state.pop("other_values"),
            plain_state=state,
        )
        write_json(self.folder / f"{self.name}.json", checkpoint)

    def restore(self, result: TableReading, earlier: Path) -> None:
        """Take over the last checkpoint in the folder of an earlier version, if there is one."""
        if not (last := read_json(file := earlier / f"{self.name}.json", _Checkpoint)):
            return
        link_or_copy(file, self.folder / file.name)
        self.blocks_skipped, self.first_line = last.blocks, last.next_line
        self.segments = last.segments
        for segment in self.segments:
            for name in (segment.prefix + RECORDS_FILE, segment.prefix + REJECTS_FILE):
                link_or_copy(earlier / name, self.folder / name)
        vars(result).update(last.counts, span=last.span, subjects=last.subjects)
        reading = result.reading
        reading.format_votes.restore(last.format_votes)
        reading.remarks, reading.tallies = last.remarks, last.tallies
        reading.other_values = last.other_values
        for tag in last.tags:
            reading.tags[tag] = layout_for(tag, reading.header.layouts[0], reading)
        vars(reading).update(last.plain_state)
