"""A year of 10-second records from PostgreSQL: the first night, and one with a day more.

python -m tests.benchmarks.fetching
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.depots import HEAD, HOLDER, HOT_DAYS, ONE_INFLOW, TANK, Depot
from tests.support.log_servers import postgres_server, sql_source, with_sources
from tests.support.nights import COMMAND, journal

QUERY = "select at as time, pressure_mbar, fill_pct from holder where at >= :start and at < :end"
ROWS = """insert into holder select at, 8 + 4 * random(), 20 + 60 * random()
    from generate_series(timestamptz '{} 00:00+01', '{} 23:59:50+01', '10 s') at"""
FETCH_ONLY = """import sys, pathlib
from tests.support.depots import Depot
from tests.support.log_servers import fetch
assert fetch(Depot(pathlib.Path(sys.argv[1]))) == []"""


def measure(title, depot, command):
    known = len(journal(depot)) if depot.paths.archive_dir.exists() else 0
    started = time.perf_counter()
    process = subprocess.Popen([*command, depot.root], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0, status
    stored = [line["piece"] for line in journal(depot)[known:] if line.get("fetched")]
    size = sum((depot.paths.archive_dir / "objects" / p[:2] / p).stat().st_size for p in stored)
    print(
        f"{title}: {used.ru_utime + used.ru_stime:.1f} s of CPU "
        f"({time.perf_counter() - started:.1f} s), {used.ru_maxrss / 1024:.0f} MB; "
        f"stored {len(stored)} versions, {size / 1e6:.1f} MB",
        flush=True,
    )


def main(root, postgres):
    os.environ["TERMINAL_DB_URL"] = postgres.url
    postgres.run("select setseed(0.5); create unlogged table holder (at timestamptz primary key, pressure_mbar numeric(5, 2), fill_pct numeric(4, 1))")  # fmt: skip
    postgres.run(ROWS.format("2023-01-01", "2023-12-30"))
    commands = {
        "fetch alone": [sys.executable, "-c", FETCH_ONLY],
        "whole run": [*COMMAND, "run", "-w"],
    }
    depots = {}
    for name in commands:
        depot = Depot(root / name).settings(HEAD, HOT_DAYS, TANK, HOLDER)
        depot.log("throughput/a.csv", ONE_INFLOW)
        depots[name] = with_sources(depot, sql_source(QUERY, into="gas_holder"))
        measure(f"First night, {name}", depot, commands[name])
    postgres.run(ROWS.format("2023-12-31", "2023-12-31"))
    for name, depot in depots.items():
        measure(f"Second night, {name}", depot, commands[name])
    assert depots["whole run"].published()["gas_holder"]["records"] == 365 * 8640


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, postgres_server() as server:
        main(Path(folder), server)
