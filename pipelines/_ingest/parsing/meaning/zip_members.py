"""Counts once the rows that several files of one zip hold, as the merge does for a folder."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines._ingest.parsing.arrays import mask_of, texts
from pipelines._ingest.parsing.meaning.series import Series
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.registry import SOURCES


def merge_members(parts: list[TableReading]) -> bool:
    """Drop the rows that an earlier member holds. True if some had no id and no time of day."""
    members: dict[str, list[TableReading]] = {}
    for part in parts:
        if part.records and not part.reading.samples:
            sheet = part.table.sheet[1] if part.table.sheet else ""
            members.setdefault((part.table.name or "").removesuffix(sheet), []).append(part)
    if len(members) < 2:
        return False
    tables = [list(map(Series, member)) for member in members.values()]
    # One export may carry an optional column and another not.
    names = sorted(set.intersection(*(_filled(one) for member in tables for one in member)))
    seen: Counter[str] = Counter()
    is_unsure = False
    for member in tables:
        own: Counter[str] = Counter()
        for series in member:
            repeats = np.zeros(len(series.table), bool)
            for at, key in enumerate(_row_keys(series, names)):
                own[key] += 1
                repeats[at] = own[key] <= seen[key]
            if repeats.any():
                has_clock = mask_of(series.column("has_time_of_day"))
                is_unsure |= "id" not in names and not has_clock[repeats].all()
                series.skip(repeats, "rows that another file in the zip holds")
        seen |= own
    return is_unsure


def _filled(series: Series) -> set[str]:
    names = (column.name for column in SOURCES[series.context.source].columns)
    return {name for name in names if series.table[name].null_count < len(series.table)}


def _row_keys(series: Series, names: list[str]) -> list[str]:
    cells = [series.column(name).cast(pa.string()) for name in names]
    joined = pc.binary_join_element_wise(*cells, texts(["|"])[0], null_handling="replace")
    return list(joined.to_pylist())
