"""What makes two rows the same record.

Optional columns are left out, because one export may carry them and another not.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from pipelines._core.database import identifier, literal, parquet_list
from pipelines._ingest.sources.registry import Source


@dataclass(frozen=True)
class _Identity:
    slot: tuple[str, ...]
    """When and where."""
    amounts: tuple[str, ...] = ()
    many_a_day: bool = False
    """Rows that share a slot are nothing unusual, unless they also share a time of day."""


# For any other source, its numbers are the amounts and the rest is the slot.
_IDENTITIES = {
    "throughput": _Identity(("time", "tank", "direction"), ("volume_m3",), many_a_day=True),
    "loading": _Identity(("time", "rack", "product"), ("volume_m3",), many_a_day=True),
    "stacks": _Identity(("time", "stack"), ("flow_m3_h", "voc_mg_m3")),
    # Two groups may use the same names. A reading that is kept twice still counts once.
    "leaks": _Identity(("time", "point", "leak_group"), ("ppm",), many_a_day=True),
    "valve_events": _Identity(("time",)),
    "cleanings": _Identity(("time", "tank")),
    "landings": _Identity(("time", "tank")),
    "incidents": _Identity(("time", "description"), ("voc_kg",)),
}
_IS_OPEN_RUN = "end_time IS NULL AND running IS NULL AND meter_h IS NULL AND hours IS NULL"


def identified_rows(
    source: Source, files: Mapping[int, list[str]], between: tuple[datetime, datetime] | None = None
) -> str:
    """A query that gives the records of numbered files the columns that the merge works on."""
    names = [column.name for column in source.columns]
    numbers = tuple(column.name for column in source.columns if column.type == "DOUBLE")
    others = tuple(name for name in names if name not in numbers)
    identity = _IDENTITIES.get(source.name, _Identity(others, numbers))
    slot = [identifier(name) for name in identity.slot]
    # Rounded, so that 812 500 l and 812.5 m³ agree whatever their last bit.
    amounts = [f"round({identifier(name)}, 6)" for name in identity.amounts]
    # Of twins the fullest is kept, and a figure outweighs any text.
    weights = {c.name: len(names) if c.type == "DOUBLE" else 1 for c in source.columns}
    blanks = " + ".join(f"({identifier(n)} IS NULL)::INTEGER * {w}" for n, w in weights.items())
    file_nos = [number for number, segments in files.items() for _ in segments]
    paths = [path for segments in files.values() for path in segments]
    return f"""
        SELECT *, {file_nos}[file_index::INTEGER + 1] AS file_no,
        -- Orders a file's rows, through all its segments.
        (file_index::BIGINT << 32) + file_row_number AS row_no,
        row({", ".join(slot)}) AS slot,
        row({", ".join(slot + amounts)}) AS content,
        {blanks} AS blanks,
        {"id" if "id" in names else "NULL::VARCHAR"} AS record_id,
        {"greatest(time, end_time)" if "end_time" in names else "time"} AS latest_time,
        {_IS_OPEN_RUN if source.name == "vru" else "false"} AS is_unfinished,
        has_time_of_day OR {not identity.many_a_day} AS slot_is_unique
        FROM read_parquet({parquet_list(paths)}, hive_partitioning = false)
        {_within(*between) if between else ""}
    """


def _within(start: datetime, end: datetime) -> str:
    return f"WHERE time >= {literal(start.isoformat())} AND time < {literal(end.isoformat())}"
