"""Lets the reader go on where it stopped in a log of samples that has only grown.

A file is cut into blocks at fixed offsets, and all that one block leaves to the next is in
``TableState``. So that state, restored, gives what reading from the start would. The rows before a
checkpoint are closed as a segment, which later versions of the file share.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipelines._core.files.atomic_files import link_or_copy, sha256_of
from pipelines._ingest.parsing.common.parquet_output import Writer
from pipelines._ingest.parsing.files.split_rows import Rows
from pipelines._ingest.parsing.rows.blocks import TableState
from pipelines._ingest.parsing.rows.tag_logs import layout_for
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.file_reading import RECORDS_FILE, REJECTS_FILE, Remark, Segment

BLOCKS_PER_SEGMENT = 4
# Made anew from the settings and the file's first block. Every other field is stored.
_GIVEN = frozenset({"context", "header", "sheet", "may_be_cut", "is_text_file", "clocks"})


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
        stored = {
            "blocks": self.blocks_skipped + rows.block_no,
            "next_line": rows.next_line,
            "segments": self.segments,
            "counts": {"found": result.found, "records": records.rows, "rejects": rejects.rows},
            "span": result.span,
            "subjects": sorted(result.subjects),
            "state": _state_of(result.reading),
        }
        (self.folder / f"{self.name}.json").write_text(json.dumps(stored))

    def restore(self, result: TableReading, earlier: Path) -> None:
        """Take over the last checkpoint in the folder of an earlier version, if there is one."""
        if not (file := earlier / f"{self.name}.json").exists():
            return
        (self.folder / file.name).write_bytes(content := file.read_bytes())
        stored = json.loads(content)
        self.blocks_skipped, self.first_line = stored["blocks"], stored["next_line"]
        self.segments = [Segment(*segment) for segment in stored["segments"]]
        for segment in self.segments:
            for name in (segment.prefix + RECORDS_FILE, segment.prefix + REJECTS_FILE):
                link_or_copy(earlier / name, self.folder / name)
        vars(result).update(stored["counts"], span=stored["span"], subjects=set(stored["subjects"]))
        _restore_state(result.reading, stored["state"])


def _state_of(reading: TableState) -> dict[str, Any]:
    return {name: value for name, value in vars(reading).items() if name not in _GIVEN} | {
        "format_votes": reading.format_votes.to_json(),
        "remarks": [remark.to_json() for remark in reading.remarks],
        "tags": list(reading.tags),
    }


def _restore_state(reading: TableState, state: dict[str, Any]) -> None:
    reading.format_votes.restore(state.pop("format_votes"))
    reading.remarks = [Remark.from_json(remark) for remark in state.pop("remarks")]
    for tag in state.pop("tags"):
        reading.tags[tag] = layout_for(tag, reading.header.layouts[0], reading)
    vars(reading).update(state)
