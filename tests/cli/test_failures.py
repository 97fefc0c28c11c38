"""A run's result stands, whatever is damaged elsewhere and whichever report of it fails."""

import errno
import json
import signal
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import dagster as dg
import pytest

from pipelines._cli.commands import run
from pipelines._core.errors import KILLED, failure_of
from pipelines._core.files.pending_files import outdated_warning
from pipelines._core.files.run_state import last_failure
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.failures import run_failure
from pipelines._dagster.runtime.instance import open_instance
from pipelines._notifications import notify
from pipelines._notifications.message import compose
from pipelines._notifications.notices import published_notices
from pipelines._reports.html import index
from pipelines._runs.report_index import report_failure
from pipelines._web.workspace.runs import Run
from tests.support.asset_runs import materialise
from tests.support.depots import HEAD, HOT_DAYS, TANK, VRU, vocledger
from tests.support.nights import tiny_depot, wait_for
from tests.support.receivers import notify_by

WRONG_VALUES = (None, 10**400, float("nan"), "\ud800", [[]], {"a": 1})


@pytest.fixture
def other(tmp_path):
    """A published site with a line, a limit and a blocking finding."""
    site = tiny_depot(tmp_path, "other")
    site.settings(HEAD, HOT_DAYS, TANK, VRU, "[limits]\nvoc_kg_a = 1\n").publish()
    return site


@pytest.fixture
def one_process(monkeypatch):
    monkeypatch.setattr(run, "usable_cores", lambda: 1)


def with_damaged_journal(site):
    site.paths.archive_dir.mkdir(parents=True)
    (site.paths.archive_dir / "journal.jsonl").write_text("garbage\n")
    return site


def broken(*_, **__):
    raise ZeroDivisionError("a fault")


def test_no_wrong_value_in_a_declaration_stops_the_index_or_the_notices(other):
    fields, file = other.published(), other.paths.reports_dir / "2023/declaration.json"
    tables = [fields, *(fields[name][0] for name in ("lines", "limits", "findings"))]
    assert fields["findings"][0]["severity"] == "blocking"
    for table, key in [(each, name) for each in tables for name in each]:
        sound = table[key]
        for value in WRONG_VALUES:
            table[key] = value
            file.write_text(json.dumps(fields))
            assert b"other" in index.index_html(Workspace(other.root), None), key
            if notices := list(published_notices(other.paths, (), "de")):
                assert "other" in compose(notices, other.root, "de").text, key
        table[key] = sound


def test_a_failed_run_says_so_though_all_of_another_site_is_damaged(other, webhook):
    site = with_damaged_journal(tiny_depot(other.root))
    notify_by(site.root, "when_offline = true\n", webhook.settings)
    (other.paths.reports_dir / "2023/declaration.json").write_text("[" * 100_000)
    other.paths.failure_file.write_text('{"at": "0001-01-01T00:00:00+14:00", "cause": "x"}')
    other.paths.sources_file.write_text('[[folders]]\nname = "a"\ninto = "vru"\nfiles = "*.csv"\n')
    (other.paths.archive_dir / "fetches.jsonl").write_text('{"folder":"vru/a","error":{"a":1}}\n')
    done = vocledger("run", "--offline", "--site", "depot", "-w", site.root)
    assert done.returncode == 1
    for told in (done.stderr, (site.root / "reports/index.html").read_text()):
        assert "the journal is damaged" in told
    assert "the journal is damaged" in webhook.received[0]["text"]


@pytest.mark.usefixtures("one_process")
def test_a_failure_outlasts_every_step_that_reports_it(tmp_path, monkeypatch, capsys):
    site = with_damaged_journal(tiny_depot(tmp_path))
    monkeypatch.setattr(index, "index_html", broken)
    monkeypatch.setattr(run, "show_summary", broken)
    monkeypatch.setattr(notify, "notify", broken)
    assert run.run_sites(tmp_path, None, offline=True) == 1
    said = capsys.readouterr().err
    assert said.index("the journal is damaged") < said.index("a fault")
    assert said.count("a fault") == 3
    assert "the journal is damaged" in last_failure(site.paths).cause


def test_an_index_that_cannot_be_made_fails_no_publication_and_is_named(other, monkeypatch):
    monkeypatch.setattr(index, "index_html", broken)
    assert other.publish() == [2023]
    assert "reports/index.html" in str(outdated_warning(other.paths))


def test_a_run_without_a_result_has_failed(tmp_path, monkeypatch, capsys):
    tiny_depot(tmp_path)
    monkeypatch.setattr(run, "_launch_all", lambda *_: None)
    assert run.run_sites(tmp_path, None, offline=True) == 1
    assert "depot: the run failed" in capsys.readouterr().err


@pytest.mark.usefixtures("one_process")
def test_ctrl_c_within_dagster_ends_the_command_as_it_does_elsewhere(tmp_path, monkeypatch):
    tiny_depot(tmp_path)
    monkeypatch.setattr(
        "pipelines._runs.site_run.archive_new_files", lambda *_: signal.raise_signal(signal.SIGINT)
    )
    with pytest.raises(KeyboardInterrupt):
        run.run_sites(tmp_path, None, offline=True)


def test_the_app_takes_a_process_without_a_result_for_a_failure(tmp_path):
    started = Run(Workspace(tmp_path), ["absent"], tmp_path, offline=True)
    wait_for(lambda: not started.is_running, "the run")
    assert "No site in" in started.failure("absent").cause


def test_dagsters_history_keeps_the_kind_of_a_failure(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Zugriff verweigert", "a.csv")

    site = tiny_depot(tmp_path)
    monkeypatch.setattr("pipelines._runs.site_run.archive_new_files", refuse)
    with open_instance(Workspace(tmp_path)) as instance:
        result = materialise(site, instance, "raw/raw_files", raise_on_error=False)
        (entry,) = instance.all_logs(result.run_id, dg.DagsterEventType.RUN_FAILURE)
    failure = run_failure(entry.dagster_event)
    assert failure.kind == "file_refused"
    assert failure.cause.startswith("a.csv: Zugriff verweigert.")


def test_a_full_disk_is_known_by_its_number_in_any_language(tmp_path):
    assert failure_of(OSError(errno.ENOSPC, "Kein Platz")).kind == "disk_full"
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.execute("PRAGMA max_page_count = 1")
        with pytest.raises(sqlite3.Error) as full:
            database.execute("CREATE TABLE a (b)")
    assert "history cannot grow" in failure_of(full.value).cause


def test_the_failure_record_of_release_0_2_opens_and_any_file_name_fits_in_one(depot):
    depot.settings(HEAD).paths.store_dir.mkdir(parents=True)
    released = '{"at": "2025-03-01T02:30:00+00:00", "cause": "It was killed", "kind": "killed"}'
    depot.paths.failure_file.write_text(released)
    failure = last_failure(depot.paths)
    assert (failure.at, failure.kind) == (datetime(2025, 3, 1, 2, 30, tzinfo=UTC), KILLED.kind)
    report_failure(depot.paths, failure_of(OSError(errno.EIO, "Bad disk", "caf\udce9.csv")))
    assert last_failure(depot.paths).cause.startswith("caf\udce9.csv: Bad disk")
