"""Dagster's own files: where they may lie, older ones, and pruning."""

import re
import time
from types import SimpleNamespace

import dagster as dg
import pytest

from pipelines._core.errors import UserError
from pipelines._core.files.run_state import last_failure
from pipelines._core.workspace import Workspace, resource_dir
from pipelines._dagster.runtime import history
from pipelines._dagster.runtime.instance import open_instance
from pipelines._dagster.runtime.storage import EventLog
from tests.support.asset_runs import materialise
from tests.support.nights import tiny_depot, total_kg, whole_total_kg


def test_a_workspace_may_have_any_name(tmp_path):
    depot = tiny_depot(tmp_path / "my%20depots #1?")
    with open_instance(Workspace(depot.root)) as instance:
        materialise(depot, instance, "published/reports")
    with open_instance(Workspace(depot.root)) as instance:
        assert [run.is_success for run in instance.get_runs()] == [True]
        assert instance.all_instigator_state() == []
    assert whole_total_kg(depot) == total_kg(1000)
    assert list(tmp_path.iterdir()) == [depot.root]


@pytest.mark.parametrize("edit", ["", "# Ours.\n"])
def test_the_history_of_the_first_release_opens_whole(tmp_path, edit):
    home = Workspace(tmp_path).dagster_home
    home.mkdir(parents=True)
    default = (resource_dir("dagster_home") / "dagster.yaml").read_text()
    released = re.sub(r"#.*\ninstance_class:\n(.+\n)+\n", "", default)
    (home / "dagster.yaml").write_text(released + edit)
    with dg.DagsterInstance.from_config(str(home)) as stock:
        run = stock.add_run(dg.DagsterRun("declare", status=dg.DagsterRunStatus.SUCCESS))
        stock.report_engine_event("An old message", run)
    with open_instance(Workspace(tmp_path)) as instance:
        assert [entry.message for entry in instance.all_logs(run.run_id)] == ["An old message"]
        assert instance.get_run_by_id(run.run_id).is_success
        assert isinstance(instance.event_log_storage, EventLog) == (not edit)
    assert (home / "dagster.yaml").read_text() == (released + edit if edit else default)


@pytest.mark.parametrize("content", ["telemetry: [", "telemetri: {}"])
def test_a_mistake_in_dagster_yaml_is_the_users(tmp_path, content):
    home = Workspace(tmp_path).dagster_home
    home.mkdir(parents=True)
    (home / "dagster.yaml").write_text(content)
    with pytest.raises(UserError, match=r"dagster\.yaml cannot be used"):
        open_instance(Workspace(tmp_path))


def test_runs_that_ended_long_ago_are_deleted_with_their_files(tmp_path, monkeypatch):
    def runs_after(days):
        later = SimpleNamespace(time=lambda: time.time() + days * 86400)
        monkeypatch.setattr(history, "time", later)
        with open_instance(Workspace(tmp_path)) as instance:
            return {run.run_id for run in instance.get_runs()}

    with open_instance(Workspace(tmp_path)) as instance:
        statuses = (dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.CANCELED)
        runs = [instance.add_run(dg.DagsterRun("declare", status=each)) for each in statuses]
        instance.report_engine_event("A message", runs[0])
    assert runs_after(89) == {run.run_id for run in runs}
    assert list(tmp_path.rglob(f"{runs[0].run_id}.db"))
    assert runs_after(91) == set()
    assert not list(tmp_path.rglob(f"{runs[0].run_id}*"))


def test_a_killed_run_is_recorded_as_the_sites_last_failure(tmp_path):
    depot, tags = tiny_depot(tmp_path), {"dagster/partition": "depot"}
    with open_instance(Workspace(tmp_path)) as instance:
        run = instance.add_run(
            dg.DagsterRun("declare", status=dg.DagsterRunStatus.STARTED, tags=tags)
        )
        note = Workspace(tmp_path).dagster_home / "running" / f"{run.run_id}.site"
        note.parent.mkdir()
        note.write_text("depot")
        history.close_dead_runs(instance)
    assert "It was killed" in last_failure(depot.paths).cause
