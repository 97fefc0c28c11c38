"""Fill the level tables from each year's cached summary."""

from functools import partial
from pathlib import Path

from pipelines._activity.levels.gauge_settings import GaugeSettings, gauge_settings
from pipelines._core.database import Database
from pipelines._core.files.cache import Facts
from pipelines._core.periods import Period
from pipelines._core.schema import TableSchema
from pipelines._ingest.records.samples import Samples

_Settings = dict[str, tuple[GaugeSettings, ...]]


def fill_level_table(db: Database, table: TableSchema, samples: Samples) -> None:
    db.create(table)
    for sample_year in samples.years:
        site, window = sample_year.site, sample_year.window
        named = {subject for read in sample_year.versions for subject in read.reading.subjects}
        for period in map(window.period, window.years):
            if named and sample_year.holds(period):
                tanks = (tank for tank in site.tanks if f"tank/{tank.id}" in named)
                settings = {tank.id: gauge_settings(site, tank, period) for tank in tanks}
                folder = sample_year.derived((period, settings), partial(_make, period, settings))
                samples.insert(db, table, [folder / f"{table.name}.parquet"])


def _make(period: Period, settings: _Settings, db: Database, out_dir: Path) -> Facts:
    # With NumPy, which nothing needs while the cache holds every year.
    from pipelines._activity.levels.sample_year import summarise_year

    return summarise_year(period, settings, db, out_dir)
