"""One ``vocledger serve`` after two missed nights, with the real daemon and web server.

Its sites are sound (depot), have a mistake in their settings (typo), or are kept waiting by
their lock (held), so that a run is under way at the end. The last test stops the server.
"""

import os
from types import SimpleNamespace

import pytest
from filelock import FileLock

from pipelines._core.workspace import Workspace
from pipelines._dagster.runtime.instance import open_instance
from tests.support import nights
from tests.support.browser import browser_page
from tests.support.depots import HEAD, vocledger
from tests.support.receivers import notify_by, webhook_server
from tests.support.serving import ask, hurry_queue, miss_two_nights, serving, wait_until_said

pytestmark = [pytest.mark.xdist_group("serve"), nights.needs_linux]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    root = tmp_path_factory.mktemp("served")
    with open_instance(Workspace(root)) as instance, webhook_server() as webhook:
        miss_two_nights(instance)
        hurry_queue(Workspace(root).dagster_home)
        depot, held = nights.tiny_depot(root), nights.tiny_depot(root, "held")
        nights.tiny_depot(root, "typo").settings(HEAD, "naem = 1\n")
        notify_by(root, "when_offline = true\n", webhook.settings)
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        with (
            FileLock(held.paths.store_dir / "lock"),
            serving(root, "--offline", env=environment) as server,
        ):
            yield SimpleNamespace(depot=depot, server=server, instance=instance, webhook=webhook)


def runs_of(served, site):
    return [run for run in served.instance.get_runs() if run.tags["dagster/partition"] == site]


def test_the_daemon_catches_up_with_one_run_for_a_site_that_is_new(served):
    wait_until_said(served.server, "depot: 2023 complete.")
    (run,) = runs_of(served, "depot")
    assert run.tags["dagster/schedule_name"] == "nightly"
    assert run.run_config["resources"]["depot"]["config"]["offline"] is True
    assert nights.whole_total_kg(served.depot) == nights.total_kg(1000)


def test_a_settings_error_is_said_and_sent_in_the_words_of_the_command_line(served):
    wait_until_said(served.server, "Sent by webhook: vocledger, typo: 1 failed run")
    assert "sites/typo/site.toml, line 7: naem: unknown key" in served.server.said()
    assert vocledger("run", "-w", served.depot.root, "--site", "typo").returncode == 2
    assert len(served.webhook.received) == 1


def test_the_sensor_is_off_unless_asked_for(served):
    query = "{ repositoriesOrError { ... on RepositoryConnection { nodes { sensors { name sensorState { status } } } } } }"
    (repository,) = ask(served.server.port, query)["repositoriesOrError"]["nodes"]
    assert repository["sensors"] == [
        {"name": "files_changed", "sensorState": {"status": "STOPPED"}}
    ]


def test_the_browser_shows_the_asset_graph(served):
    with browser_page(viewport={"width": 2400, "height": 1400}) as page:
        port = served.server.port
        page.goto(f"http://127.0.0.1:{port}/locations/pipelines.definitions/jobs/declare")
        for name in ("raw_files", "records_throughput", "tank_flows", "declaration_lines"):
            page.get_by_text(name).first.wait_for(timeout=120_000)
        assert "declare" in page.title()


def test_a_port_in_use_and_a_second_server_are_said_plainly(served):
    port = served.server.port
    for tried, words in ((port, f"Port {port} is in use"), (nights.free_port(), "Another 'vocl")):
        done = vocledger("serve", "-w", served.depot.root, "--port", tried)
        assert (done.returncode, words in done.stderr) == (2, True)


def test_sigterm_in_the_middle_of_a_run_leaves_no_process_and_no_started_run(served):
    home = Workspace(served.depot.root).dagster_home
    nights.wait_for(lambda: "held" in [n.read_text() for n in home.glob("running/*.site")], "it")
    served.server.terminate()
    assert served.server.wait(nights.PATIENCE_S) == 0
    nights.wait_for(lambda: not nights.session_of(served.server), "its processes to end")
    (run,) = runs_of(served, "held")
    assert (run.is_failure, run.tags["dagster/will_retry"]) == (True, "true")
    said = served.server.said()
    assert "held: the run was cut short" in said
    assert "Traceback" not in said
    assert len(said.splitlines()) < 12
    assert nights.litter(served.depot.root) == []
