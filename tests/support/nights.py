"""A tiny depot that has had one good night, and what must hold after any fault."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest
from pytest import approx

from tests.support.depots import HEAD, HOT_DAYS, KG_PER_M3, ONE_INFLOW, STANDING_KG, TANK, Depot

PATIENCE_S = 180
COMMAND = [sys.executable, "-m", "pipelines"]
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it watches processes in /proc")
_PASSING = (".writing-*", ".incoming", ".*.staging", ".*.retired", "vocledger-*", "*.site")


def tiny_depot(root, site_id="depot"):
    return Depot(root, site_id).settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW)


def copy_of(depot, root):
    shutil.copytree(depot.root, root, dirs_exist_ok=True)
    return Depot(root)


def add_inflow(depot, volume_m3):
    with (depot.paths.logs_dir / "throughput/a.csv").open("a") as log:
        log.write(f"2023-04-01 08:00,5,in,{volume_m3}\n")


def total_kg(inflow_m3):
    return approx(STANDING_KG + inflow_m3 * KG_PER_M3)


def whole_total_kg(depot):
    """The published total, once every form is seen to be whole and to state it."""
    total = depot.published()["total_voc_kg"]
    assert depot.query("SELECT total_voc_kg FROM declarations") == [(total,)]
    assert depot.query("SELECT sum(voc_kg) FROM declaration_lines") == [(approx(total),)]
    year = depot.paths.reports_dir / "2023"
    page = (year / "declaration.html").read_text(encoding="utf-8")
    assert f"{total:,.1f}" in page
    assert page.rstrip().endswith("</html>")
    assert (year / "declaration.pdf").read_bytes().rstrip().endswith(b"%%EOF")
    assert b"PK\x05\x06" in (year / "declaration.xlsx").read_bytes()[-22:]
    assert (depot.root / "reports/index.html").read_text().rstrip().endswith("</html>")
    return total


def litter(root):
    return [path for pattern in _PASSING for path in root.rglob(pattern)]


def run_statuses(root):
    with closing(sqlite3.connect(root / "store/.dagster/history/runs.db", timeout=60)) as runs:
        return [status for (status,) in runs.execute("SELECT status FROM runs ORDER BY id")]


def journal(depot):
    lines = (depot.paths.archive_dir / "journal.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def archived_object(depot, file, number):
    """The object of that file's version, counted from 0."""
    piece = [e["piece"] for e in journal(depot) if e["file"] == file and "piece" in e][number]
    return depot.paths.archive_dir / "objects" / piece[:2] / piece


def start(*arguments, **options):
    """The real command, left running, with both its outputs in ``stdout``."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], start_new_session=True, **options)


def wait_for(probe, what, every_s=0.1):
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := probe():
                return found
        time.sleep(every_s)
    pytest.fail(f"gave up waiting for {what}")


def free_port():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


def session_of(process):
    """The living processes that ``start`` began, and all that those began."""
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
            if int(session) == process.pid and state != "Z":
                members.append(int(stat.parent.name))
    return members


def kill_session(process):
    for pid in session_of(process):
        with suppress(ProcessLookupError):
            os.kill(pid, 9)
    process.wait()
