"""Faults done to the real command, from outside."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
from filelock import FileLock

from tests.support.depots import MOVEMENTS, vocledger
from tests.support.nights import (
    COMMAND,
    PATIENCE_S,
    add_inflow,
    archived_object,
    copy_of,
    journal,
    kill_session,
    litter,
    needs_linux,
    run_statuses,
    start,
    total_kg,
    wait_for,
    whole_total_kg,
)
from tests.support.receivers import notify_by

pytestmark = [pytest.mark.xdist_group("faults"), needs_linux]


def run(site, **options):
    return vocledger("run", "-w", site.root, "--offline", **options)


def assert_recovers(site, inflow_m3, **options):
    done = run(site, **options)
    assert done.returncode == 0, done.output
    assert whole_total_kg(site) == total_kg(inflow_m3)
    assert litter(site.root) == []
    assert "STARTED" not in run_statuses(site.root)
    return done


def stages(site):
    """For each stage, in order: files whose appearance shows that the run has reached it."""
    staging = site.root / "reports/.depot.staging"
    return {
        "archiving": lambda: site.paths.archive_dir.glob("objects/*/*"),
        "reading": lambda: site.paths.derived_dir.glob("*/*/"),
        "computing": lambda: site.paths.derived_dir.rglob("receipt.json"),
        "writing the reports": lambda: staging.glob("2023/*"),
        "writing the warehouse": lambda: staging.glob("*.duckdb"),
        "publishing": lambda: [site.paths.warehouse_file.stat().st_ino],
    }


def test_a_run_killed_at_each_stage_leaves_whole_outputs_and_the_next_recovers(
    site, tmp_path, webhook
):
    notify_by(site.root, "when_offline = true\n", webhook.settings)
    temporary = tmp_path / "tmp"
    temporary.mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    inflow_m3, entries, said = 1000, journal(site), ""
    for number, (stage, traces) in enumerate(stages(site).items(), start=1):
        add_inflow(site, 100 * number)
        inflow_m3 += 100 * number
        shutil.rmtree(site.root / "reports/.depot.staging", ignore_errors=True)
        before = set(traces())
        with start("run", "-w", site.root, "--offline", env=environment) as process:
            wait_for(lambda: set(traces()) - before or process.poll() is not None, stage, 0.002)  # noqa: B023
            kill_session(process)
            said += process.stdout.read()
        assert process.returncode == -signal.SIGKILL, f"{stage}: {said}"
        # A kill can come a moment late, when the new outputs stand.
        possible = [total_kg(1000 + 50 * n * (n + 1)) for n in range(number + 1)]
        assert whole_total_kg(site) in possible, stage
        assert journal(site)[: len(entries)] == entries
        entries = journal(site)
    assert "FAILURE" in run_statuses(site.root)
    assert_recovers(site, inflow_m3, env=environment)
    assert litter(temporary) == []
    assert "depot: an earlier run failed. It was killed" in said
    assert [post["subject"] for post in webhook.received] == ["vocledger, depot: 1 failed run"]


def test_two_runs_at_once_take_turns(site):
    add_inflow(site, 500)
    with FileLock(site.paths.store_dir / "lock"):
        both = [start("run", "-w", site.root, "--offline") for _ in range(2)]
        for process in both:
            assert any("waiting for another run of depot" in line for line in process.stdout)
    for process in both:
        output, _ = process.communicate(timeout=PATIENCE_S)
        assert process.returncode == 0, output
    assert whole_total_kg(site) == total_kg(1500)
    assert run_statuses(site.root) == ["SUCCESS"] * 3
    assert [entry["file"] for entry in journal(site)].count("throughput/a.csv") == 2


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    mounted = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder])
    if mounted.returncode:
        pytest.skip("this user may not mount a small file system")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_is_named_and_told_and_loses_nothing(after_one_night, small_disk, webhook):
    site = copy_of(after_one_night, small_disk)
    notify_by(site.root, "when_offline = true\n", webhook.settings)
    add_inflow(site, 500)
    # Dagster's own files fail first; with a little room, the reports do.
    for room_bytes in (0, 1_200_000):
        (small_disk / "ballast").unlink(missing_ok=True)
        (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - room_bytes))
        done = run(site)
        assert (done.returncode, "No space left" in done.stderr) == (1, True), done.output
        assert whole_total_kg(site) == total_kg(1000)
    assert "No space left" in webhook.received[0]["text"]
    (small_disk / "ballast").unlink()
    assert_recovers(site, 1500)


def test_a_file_that_may_not_grow_is_named(site):
    """What a full disk does, for users who cannot mount one."""
    import resource

    site.log("throughput/large.csv", MOVEMENTS + "\n" * 5_000_000)
    done = run(site, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20,) * 2))
    assert (done.returncode, "File too large" in done.stderr) == (1, True), done.output
    assert whole_total_kg(site) == total_kg(1000)
    assert litter(site.root) == []


def test_damage_to_all_that_is_derived_and_to_dagsters_files_needs_nobody(site):
    history = site.root / "store/.dagster"
    for path in [*site.paths.derived_dir.rglob("*"), history / "schedules/schedules.db"]:
        if path.is_file():
            path.write_bytes(b"\xff damaged " * 500)
    with (history / "history/runs/index.db").open("r+b") as index:
        index.seek(index.seek(0, os.SEEK_END) // 8192 * 4096)
        index.write(b"\xff" * 65536)
    archived_object(site, "throughput/a.csv", 0).write_text(MOVEMENTS)
    add_inflow(site, 500)
    done = assert_recovers(site, 1500)
    assert "history was damaged (index.db)" in done.stderr
    assert "history was damaged (schedules.db)" in done.stderr


_HOLDER = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read-only")
if sys.argv[2] == "read-write":
    db.execute("CREATE TABLE notes AS SELECT 1 AS note")
print("open", flush=True)
sys.stdin.read()
print(db.execute("SELECT total_voc_kg FROM declarations").fetchone()[0])
"""


@pytest.mark.parametrize("mode", ["read-only", "read-write"])
def test_a_warehouse_that_is_held_open_blocks_nothing(site, mode):
    add_inflow(site, 500)
    command = [sys.executable, "-c", _HOLDER, site.paths.warehouse_file, mode]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as auditor:
        assert auditor.stdout.readline() == "open\n"
        assert_recovers(site, 1500)
        assert float(auditor.communicate(timeout=PATIENCE_S)[0]) == total_kg(1000)
    assert whole_total_kg(site) == total_kg(1500)


def test_an_unreadable_folder_is_not_taken_for_an_empty_one(site):
    # Root reads anything, unless it gives up that power.
    powers = "-dac_override,-dac_read_search"
    unprivileged = ["setpriv", f"--bounding-set={powers}", f"--inh-caps={powers}"]
    prefix = unprivileged if os.geteuid() == 0 else []
    folder, entries = site.paths.logs_dir / "throughput", journal(site)
    add_inflow(site, 500)
    folder.chmod(0)
    try:
        if subprocess.run([*prefix, "ls", folder], capture_output=True).returncode != 2:
            pytest.skip("this user cannot be kept from reading a folder")
        command = [*prefix, *COMMAND, "run", "-w", site.root, "--offline"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    finally:
        folder.chmod(0o755)
    assert done.returncode == 1
    assert f"Cannot read {folder}: Permission denied" in done.stderr
    assert "Traceback" not in done.stderr
    assert whole_total_kg(site) == total_kg(1000)
    assert journal(site) == entries
    assert "Permission denied" in (site.root / "reports/index.html").read_text()
    assert_recovers(site, 1500)
    assert "Permission denied" not in (site.root / "reports/index.html").read_text()
