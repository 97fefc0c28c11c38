"""Several machines, played by two workers with Postgres and Redis on 127.0.0.1."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from filelock import FileLock

from pipelines._core.workspace import Workspace
from pipelines._dagster.runtime.instance import home_of, open_instance
from tests.support import nights
from tests.support.depots import vocledger
from tests.support.serving import (
    HURRY,
    hurry_queue,
    miss_two_nights,
    serving,
    started,
    wait_until_said,
)

pytestmark = [pytest.mark.xdist_group("fleet"), nights.needs_linux]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def service(command, probe, **options):
    with subprocess.Popen(command, **QUIET, **options) as process:
        try:
            nights.wait_for(lambda: subprocess.run(probe, **QUIET).returncode == 0, command[0])
            yield
        finally:
            process.send_signal(2)


@contextmanager
def postgres(programs):
    port = str(nights.free_port())
    # Postgres refuses to run as root, and pytest's own folders are closed to others.
    user = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, "nobody")
        create = [programs / "initdb", "-D", folder, "-U", "test", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*create, "--no-sync", "--no-locale"], check=True, cwd="/", **QUIET, **user)
        address = ["-h", "127.0.0.1", "-p", port]
        command = [programs / "postgres", "-D", folder, *address, "-k", "", "-F"]
        with service(command, [programs / "pg_isready", *address], cwd="/", **user):
            yield f"postgresql+psycopg2://test@127.0.0.1:{port}/postgres"


@pytest.fixture
def services(tmp_path, monkeypatch):
    for module in ("dagster_celery", "dagster_postgres"):
        pytest.importorskip(module, reason="the extra 'fleet' is not installed")
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not initdb or not shutil.which("redis-server"):
        pytest.skip("Debian's postgresql and redis-server are not both installed")
    port = str(nights.free_port())
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    ping = ["redis-cli", "-h", "127.0.0.1", "-p", port, "ping"]
    with postgres(initdb.parent) as url, service(redis, ping, cwd=tmp_path):
        monkeypatch.setenv("VOCLEDGER_POSTGRES_URL", url)
        monkeypatch.setenv("VOCLEDGER_REDIS_URL", f"redis://127.0.0.1:{port}/0")
        yield


def holder_of(note, workers):
    """The worker with a process that holds this run's lock open."""
    lock = note.with_suffix(".lock")
    for worker in workers:
        for pid in nights.session_of(worker):
            if any(fd.readlink() == lock for fd in Path(f"/proc/{pid}/fd").iterdir()):
                return worker
    return None


@pytest.mark.slow
def test_a_worker_dies_mid_run_and_the_figures_are_those_of_one_machine(services, tmp_path):
    root, inflows_m3 = tmp_path / "shared", {"aare": 200, "birs": 300, "doubs": 400}
    depots, alone = {}, {}
    for name, volume_m3 in inflows_m3.items():
        for group, folder in ((depots, root), (alone, tmp_path / "alone")):
            group[name] = nights.tiny_depot(folder, name)
            nights.add_inflow(group[name], volume_m3)
    home = home_of(Workspace(root), fleet=True)
    with ExitStack() as stack:
        instance = stack.enter_context(open_instance(Workspace(root), fleet=True))
        miss_two_nights(instance)
        hurry_queue(home)
        # Keeps that site's run under way until its worker is dead.
        with FileLock(depots["aare"].paths.store_dir / "lock"):
            workers = [
                stack.enter_context(started(tmp_path / f"{n}.txt", "worker", "-w", root))
                for n in range(2)
            ]
            environment = os.environ | HURRY
            server = stack.enter_context(serving(root, "--fleet", "--offline", env=environment))
            (note,) = nights.wait_for(
                lambda: [n for n in home.glob("running/*.site") if n.read_text() == "aare"], "aare"
            )
            victim = nights.wait_for(lambda: holder_of(note, workers), "its worker")
            nights.kill_session(victim)
        for name in depots:
            wait_until_said(server, f"{name}: 2023 complete.")
        outcomes = [(r.tags["dagster/partition"], r.status.value) for r in instance.get_runs()]
        (survivor,) = [worker for worker in workers if worker is not victim]
        survivor.terminate()
        # Not even a server that is killed leaves its daemon behind.
        server.kill()
        assert survivor.wait(nights.PATIENCE_S) == 0
        nights.wait_for(lambda: not nights.session_of(server), "its processes to end")
    assert "aare: the run was cut short" in server.said()
    assert sorted(outcomes) == [("aare", "FAILURE"), *((name, "SUCCESS") for name in depots)]
    for name, depot in depots.items():
        assert nights.whole_total_kg(depot) == nights.total_kg(1000 + inflows_m3[name])
        assert depot.published() == alone[name].compute()
    assert nights.litter(root) == []


def test_a_worker_without_the_addresses_says_what_it_needs(tmp_path):
    pytest.importorskip("dagster_celery", reason="the extra 'fleet' is not installed")
    environment = {k: v for k, v in os.environ.items() if not k.startswith("VOCLEDGER_")}
    done = vocledger("worker", "-w", nights.tiny_depot(tmp_path).root, env=environment)
    assert done.returncode == 2
    assert "Set VOCLEDGER_POSTGRES_URL and VOCLEDGER_REDIS_URL" in done.stderr
