"""Rules for roof landings: each row needs an end that does not lie before its start."""

from pipelines._ingest.parsing.common.arrays import arrow
from pipelines._ingest.parsing.common.parquet_output import INSTANT
from pipelines._ingest.parsing.rows.candidates import CandidateRows


def apply_landing_rules(candidates: CandidateRows) -> None:
    """Fill ``end_time``. It stays empty for a roof that has not floated again."""
    end = candidates.block.moments(candidates.layout, "end")
    is_open = end.times.is_empty
    candidates.reject(~end.times.has_day & ~is_open, "not-a-time", end.slot)
    candidates.reject(
        ~is_open & (end.instants < candidates.instants), "ends-before-start", end.slot
    )
    candidates.columns["end_time"] = arrow(end.instants, ~is_open, INSTANT)
