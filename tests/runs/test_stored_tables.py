"""A run that reads stored tables gives what a run without them gives."""

import shutil
from dataclasses import dataclass, replace
from datetime import date

import pytest

from pipelines._activity.stage import ACTIVITY_TABLES
from pipelines._core.files import cache
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._ingest.sources.registry import SOURCES
from pipelines._runs import stored_tables
from pipelines._runs.site_run import RunOptions, site_run
from pipelines._runs.stages import sources_behind
from pipelines._settings.model.site import Site
from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, TANK, Depot
from tests.support.nights import add_inflow, tiny_depot

OFFLINE = RunOptions(offline=True)


def contents(run):
    years = [declaration_fields(each) for each in run.stages.compared.values()]
    run.stages.record_lineage()
    return years, {name: run.stages.db.checksum(t) for name, t in run.stages.db.tables.items()}


def store(run, sources=("throughput",), tables=("tank_flows",)):
    stored = run.use_stored_tables()
    for source in sources:
        stored.write_records(source, run.stages.records(source))
    for name in tables:
        run.stages.activity_table(name)
        stored.write(ACTIVITY_TABLES[name].table, sources_behind(name))


def is_read(depot, options=OFFLINE):
    with site_run(depot.paths, options) as run:
        stored = run.use_stored_tables()
        run.stages.activity_table("tank_flows")
        return stored.was_read["tank_flows"]


@pytest.fixture
def stored_site(tmp_path):
    depot = tiny_depot(tmp_path)
    with site_run(depot.paths, OFFLINE) as run:
        store(run)
    assert is_read(depot)
    return depot


@pytest.mark.parametrize("site_id", ["example", "france"])
def test_the_demo_is_the_same_from_stored_tables(demo, tmp_path, site_id):
    depot = Depot(shutil.copytree(demo.root, tmp_path / "demo"), site_id)
    # One row is rejected and one withdrawn, so that there are findings and rows set aside.
    log = next((depot.paths.logs_dir / "throughput").iterdir())
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(b"".join([*lines[:50], lines[50].replace(b"202", b"x", 1), *lines[52:]]))
    with site_run(depot.paths, OFFLINE) as run:
        store(run, SOURCES, ACTIVITY_TABLES)
        computed = contents(run)
        assert run.stages.records("throughput").findings
    with site_run(depot.paths, OFFLINE) as run:
        stored = run.use_stored_tables()
        assert contents(run) == computed
        assert run.all_faults() == []
    assert all(stored.was_read[name] for name in ("records_throughput", *ACTIVITY_TABLES))


def another_day(depot, patch):
    window = Site.reporting_window
    patch.setattr(
        Site, "reporting_window", lambda *a: replace(window(*a), today=date(2023, 12, 31))
    )


def edit_and_undo(depot, _):
    """The row that came and went is now a withdrawn one."""
    add_inflow(depot, 5)
    with site_run(depot.paths, OFFLINE):
        depot.log("throughput/a.csv", ONE_INFLOW)


CHANGES = {
    "log": lambda depot, _: add_inflow(depot, 5),
    "history of the log": edit_and_undo,
    "removed log": lambda depot, _: (depot.paths.logs_dir / "throughput/a.csv").unlink(),
    "settings": lambda depot, _: depot.settings(HEAD, HOT_DAYS, TANK, "from = 2023-06-01\n"),
    "code": lambda _, patch: patch.setattr(cache, "computing_fingerprint", lambda: "another"),
    "day": another_day,
    "damage": lambda depot, _: next(depot.root.rglob("tank_flows.parquet")).write_bytes(b"PAR1"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_table_is_not_read_after_a_change(stored_site, monkeypatch, change):
    CHANGES[change](stored_site, monkeypatch)
    assert not is_read(stored_site)


def test_a_table_holds_for_its_own_last_day_and_whatever_other_logs_do(stored_site):
    assert not is_read(stored_site, RunOptions(as_of=date(2023, 2, 1), offline=True))
    assert is_read(stored_site.log("cleanings/a.csv", "time,tank\n2023-05-01,5\n"))


@dataclass(frozen=True)
class LaterFinding(Finding):
    days: object = None


@pytest.mark.parametrize(("days", "is_kept"), [((date(2023, 1, 2), 3), True), ({"a"}, False)])
def test_a_new_field_of_a_finding_is_kept_or_else_nothing_is(depot, monkeypatch, days, is_kept):
    monkeypatch.setattr(stored_tables, "Finding", LaterFinding)
    finding = LaterFinding("log-gap", "warning", Text("records.too_large", limit_gib=4), days=days)
    with site_run(tiny_depot(depot.root).paths, OFFLINE) as run:
        merged = replace(run.stages.records("throughput"), findings=[finding])
        stored = run.use_stored_tables()
        stored.write_records("throughput", merged)
        assert stored.read_records("throughput") == (merged if is_kept else None)
