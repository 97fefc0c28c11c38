"""Summarise one year's level readings, a few tanks at a time, into Parquet files."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from pipelines._activity.levels.gauge_settings import GaugeSettings
from pipelines._activity.levels.readings import GaugedYear, readings_of
from pipelines._activity.levels.summaries import TankSummary
from pipelines._activity.tables.levels import LEVEL_CHANGES, LEVEL_DAYS
from pipelines._core.database import Database, Row, query_text
from pipelines._core.files.cache import Facts
from pipelines._core.periods import Period

# Bounds the memory: a reading takes about 100 bytes while it is fetched.
_READINGS_AT_ONCE = 2_200_000
_THREADS = 2


def summarise_year(
    period: Period, settings: Mapping[str, Sequence[GaugeSettings]], db: Database, out_dir: Path
) -> Facts:
    """Write the year's part of each table, from the records in ``kept``."""
    start, end = period.instants(db.zone)
    midnights = [*(datetime.combine(day, time(), db.zone) for day in period.each_day()), end]
    midnights_s = np.array([midnight.timestamp() for midnight in midnights])
    db.define("level_tables", "activity/levels/level_tables", start=start, end=end)
    tables = db.rows("activity/levels/select_level_tables")
    days: list[Row] = []
    changes: list[Row] = []
    for tanks in _batches(tables):
        parameters = {"start": start, "end": end, "tanks": tanks}
        query = query_text("activity/levels/select_readings")
        columns = db.connection.execute(query, parameters).fetchnumpy()
        summaries = [TankSummary(GaugedYear(midnights_s, settings[t]), tables) for t in tanks]
        with ThreadPoolExecutor(_THREADS) as threads:
            list(threads.map(partial(_add_tank, columns), summaries, count(1)))
        for tank, summary in zip(tanks, summaries, strict=True):
            days += (row | {"year": period.year, "tank": tank} for row in summary.days)
            changes += (row | {"year": period.year, "tank": tank} for row in summary.changes)
    for table, rows in ((LEVEL_DAYS, days), (LEVEL_CHANGES, changes)):
        db.load(replace(table, name="level_summary"), rows, temporary=True)
        db.export(out_dir / f"{table.name}.parquet", "activity/levels/select_summary")
    return {}


def _add_tank(columns: dict[str, Any], summary: TankSummary, number: int) -> None:
    own = np.flatnonzero(columns["tank_no"] == number)
    readings = readings_of({name: values[own] for name, values in columns.items()}, summary.year)
    if len(readings):
        summary.add(readings)


def _batches(tables: list[Row]) -> Iterator[list[str]]:
    counts: Counter[str] = Counter()
    for table in tables:
        counts.update(table["readings"])
    batch: list[str] = []
    for tank in sorted(counts):
        if batch and sum(counts[each] for each in (*batch, tank)) > _READINGS_AT_ONCE:
            yield batch
            batch = []
        batch.append(tank)
    if batch:
        yield batch
