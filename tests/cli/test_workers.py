"""Forked in a process of their own, since this one has threads."""

import subprocess
import sys

import pytest

SCRIPT = """
import os, signal
from pipelines._core.errors import Failure
from pipelines._core.progress import working_on
from pipelines._cli.terminal import progress
from pipelines._cli.process_pool import SitePool

def task(site):
    working_on("logs", "reading", slow=True)
    if site.startswith("killed"):
        os.kill(os.getpid(), signal.SIGKILL)
    return Failure("a mistake", "user_error") if site == "wrong" else None

titles = {site: site.upper() for site in ("killed-1", "killed-2", "wrong", "a", "b")}
with SitePool(task, titles, 2) as workers, progress():
    for site, failure in workers.results():
        print(site, failure and failure.kind)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")
def test_a_killed_worker_fails_only_its_own_site():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=60
    )
    assert sorted(done.stdout.splitlines()) == [
        "a None",
        "b None",
        "killed-1 killed",
        "killed-2 killed",
        "wrong user_error",
    ]
    assert "WRONG: reading" in done.stderr
    assert done.returncode == 0
