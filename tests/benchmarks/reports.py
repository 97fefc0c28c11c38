"""Times all forms of one site-year, and sizes the HTML of a year of 10-second records.

python -m tests.benchmarks.reports
"""

import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import duckdb

from pipelines.__main__ import _tune_garbage_collector
from pipelines._ingest.records.parsed_logs import archived_lines
from pipelines._reports.render import write_year
from pipelines._runs.site_run import RunOptions, site_run
from pipelines._scaffold.demo.workspace import write_demo
from tests.support.depots import Depot

REPEATS = 5
TEN_SECONDS = """
SELECT range AS time, round(8 + 3 * sin(epoch(range) / 9000), 2) AS pressure_mbar, 50 AS fill_pct
FROM range(TIMESTAMP '2025-01-01', TIMESTAMP '2026-01-01', INTERVAL 10 SECOND)
WHERE NOT (range::DATE = '2025-03-30' AND hour(range) = 2)
"""


def measure(label, depot):
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        declarations = run.stages.declarations
        raw_lines = partial(archived_lines, run.stages.parsed_logs.archive)
        seconds, cpu_start = [], time.process_time()
        for repeat in range(REPEATS):
            folder, start = depot.root / "out" / label / str(repeat), time.perf_counter()
            write_year(declarations, max(declarations), folder, raw_lines)
            seconds.append(time.perf_counter() - start)
        cpu_s = (time.process_time() - cpu_start) / REPEATS
    size_kb = (folder / "declaration.html").stat().st_size / 1000
    print(f"{label}: {median(seconds):.2f} s, {cpu_s:.2f} s of CPU, HTML {size_kb:.0f} kB")


if __name__ == "__main__":
    _tune_garbage_collector()
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        for site_id in write_demo(root):
            measure(site_id, Depot(root, site_id))
        dense = Depot(root, "example")
        duckdb.sql(TEN_SECONDS).write_csv(str(dense.paths.logs_dir / "gas_holder" / "2025.csv"))
        measure("10-second records", dense)
