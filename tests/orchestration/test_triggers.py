"""What the schedule and the sensor ask for, at times that the tests choose."""

import time
from datetime import datetime
from types import SimpleNamespace

import dagster as dg
import pytest
from dagster._core.scheduler.instigation import TickData, TickStatus
from dagster_shared.error import SerializableErrorInfo

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs import sensors
from pipelines._dagster.defs.location import build_definitions
from pipelines._dagster.runtime import history
from pipelines._dagster.runtime.instance import open_instance
from pipelines._dagster.runtime.run_monitor import RunMonitor
from pipelines._settings.model import site as site_settings
from tests.support.asset_runs import nightly_requests
from tests.support.depots import HEAD, HOT_DAYS, TANK
from tests.support.nights import add_inflow, tiny_depot
from tests.support.serving import miss_two_nights

pytestmark = pytest.mark.xdist_group("triggers")


@pytest.fixture
def instance(tmp_path):
    with open_instance(Workspace(tmp_path)) as opened:
        yield opened


@pytest.fixture
def look(tmp_path, instance, monkeypatch):
    """The sites that the sensor wants run when it looks at that second."""
    definitions = build_definitions(tmp_path, watch=True)
    watcher, cursors = definitions.resolve_sensor_def("files_changed"), [None]
    assert watcher.default_status == dg.DefaultSensorStatus.RUNNING

    def at(second):
        monkeypatch.setattr(sensors, "time", SimpleNamespace(time=lambda: 1e9 + second))
        with dg.build_sensor_context(
            instance_ref=instance.get_ref(), cursor=cursors[-1], definitions=definitions
        ) as context:
            tick = watcher.evaluate_tick(context)
        cursors.append(tick.cursor)
        return [request.partition_key for request in tick.run_requests or []]

    return at


def test_the_sensor_runs_the_changed_site_once_its_files_rest(tmp_path, look):
    depot, other = tiny_depot(tmp_path), tiny_depot(tmp_path, "other")
    assert [look(0), look(60), look(90)] == [[], ["depot", "other"], []]
    other.log("throughput/~$open.xlsx", "a lock file")
    for second in (120, 150, 180):
        add_inflow(depot, second)
        assert look(second) == []
    assert [look(210), look(240), look(270)] == [[], ["depot"], []]
    other.settings(HEAD)
    assert [look(300), look(360)] == [[], ["other"]]


def test_a_log_that_never_rests_is_run_after_an_hour(tmp_path, look):
    depot, seen = tiny_depot(tmp_path), []
    for second in (0, 3570, 3600, 3630):
        add_inflow(depot, 1)
        seen.append(look(second))
    assert seen == [[], [], ["depot"], []]


def test_the_same_request_closes_the_old_year_and_opens_the_new(tmp_path, instance, monkeypatch):
    depot = tiny_depot(tmp_path).settings(HEAD.replace("last_year = 2023", ""), HOT_DAYS, TANK)
    definitions = build_definitions(tmp_path, offline=True)
    (request,) = nightly_requests(definitions, instance)
    accepted = dg.validate_run_config(definitions.resolve_job_def("declare"), request.run_config)
    config = accepted["resources"]["depot"]["config"]
    assert (config.get("year"), config.get("as_of"), config["offline"]) == (None, None, True)

    def statuses_on(*day):
        clock = SimpleNamespace(now=lambda zone: datetime(*day, 3, 30, tzinfo=zone))
        monkeypatch.setattr(site_settings, "datetime", clock)
        return {year: each.status for year, each in depot.declarations().items()}

    assert statuses_on(2023, 12, 31) == {2023: "provisional"}
    assert statuses_on(2024, 1, 1) == {2023: "complete"}
    assert statuses_on(2024, 1, 2) == {2023: "complete", 2024: "provisional"}


def test_a_schedule_whose_last_tick_failed_is_an_outage(instance):
    miss_two_nights(instance)
    (state,) = instance.all_instigator_state()
    error = SerializableErrorInfo("OSError: [Errno 116] Stale file handle: 'sites'", [], "OSError")

    def after_tick(status, **fields):
        names = (state.instigator_origin_id, "nightly", state.instigator_type)
        fields |= {"selector_id": state.selector_id, "end_timestamp": time.time()}
        instance.create_tick(TickData(*names, status, time.time(), **fields))
        return RunMonitor(instance).failed_tick()

    assert "Stale file handle: 'sites'" in after_tick(TickStatus.FAILURE, error=error)
    assert after_tick(TickStatus.SKIPPED) is None


def test_a_run_that_no_process_took_up_gives_up_its_place(instance, monkeypatch):
    statuses = (dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.SUCCESS)
    lost, _ = (instance.add_run(dg.DagsterRun("declare", status=status)) for status in statuses)
    assert history.close_dead_runs(instance) == []
    monkeypatch.setattr(history, "time", SimpleNamespace(time=lambda: time.time() + 601))
    assert history.close_dead_runs(instance) == [lost.run_id]
    assert instance.get_run_by_id(lost.run_id).is_failure
