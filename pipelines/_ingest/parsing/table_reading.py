"""What the reading of one table has yielded."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pipelines._ingest.parsing.files.containers import RawTable
from pipelines._ingest.parsing.rows.blocks import TableState
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.times import SECOND
from pipelines._ingest.sources.file_reading import Segment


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
    segments: list[Segment] = field(default_factory=list)
    """The closed ones. Their rows come before those of the two files."""
    segment_span: list[int] = field(default_factory=list)
    """As ``span``, since the last closed segment."""
    amount: float = 0.0
    sum_of_seconds: int = 0
    subjects: set[str] = field(default_factory=set)
    """These three show whether a sheet repeats the others."""

    def count(self, candidates: CandidateRows) -> None:
        self.found += candidates.found
        if candidates.repeats is not None:
            self.found += int((candidates.repeats[candidates.kept] - 1).sum())
        instants = candidates.instants[candidates.kept]
        if not len(instants):
            return
        ends = int(instants.min()), int(instants.max())
        for span in (self.span, self.segment_span):
            span[:] = min(*span, *ends), max(*span, *ends)
        if not self.reading.samples:
            self.sum_of_seconds += int((instants // SECOND).sum())
            self.amount += sum(
                float(np.nansum(v[candidates.kept])) for v in candidates.numbers.values()
            )
        if candidates.subjects:
            self.subjects.update(candidates.subjects.present(candidates.kept))
