"""Child processes that end together, with all that they started, even if we are killed."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

Child = subprocess.Popen[bytes]
_GRACE_S = 3
_EXIT_S = 2
# It leads the process group, and kills it once our end of its input closes.
_GUARD = """
import os, signal, sys
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.stdin.read()
os.killpg(0, signal.SIGKILL)
"""


@contextmanager
def process_group(
    log_file: Path, environment: Mapping[str, str]
) -> Iterator[Callable[[list[str]], Child]]:
    """Yields a function that starts a Python module in the log's folder."""
    children: list[Child] = []
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        log = stack.enter_context(log_file.open("ab"))
        if sys.platform == "win32":
            group, add_to_job = None, stack.enter_context(_windows_job())
        else:
            group = stack.enter_context(_guarded_group())
        stack.callback(_stop, children, group)

        def start(arguments: list[str]) -> Child:
            child = subprocess.Popen(
                [sys.executable, "-m", *arguments],
                cwd=log_file.parent,
                env={**os.environ, **environment, "TMPDIR": scratch, "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=group,
            )
            children.append(child)
            if sys.platform == "win32":
                add_to_job(child.pid)
            return child

        yield start


@contextmanager
def _windows_job() -> Iterator[Callable[[int], None]]:
    """Yield a function that adds a process, with all that it will start, to a job object.

    Windows ends them when the job's handle closes, which it also does if we are killed.
    """
    # From pywin32, which Dagster needs on Windows too.
    win32api, win32con, win32job = map(import_module, ("win32api", "win32con", "win32job"))

    def add(pid: int) -> None:
        rights = win32con.PROCESS_SET_QUOTA | win32con.PROCESS_TERMINATE
        win32job.AssignProcessToJobObject(job, win32api.OpenProcess(rights, False, pid))

    job, kind = win32job.CreateJobObject(None, ""), win32job.JobObjectExtendedLimitInformation
    try:
        limits = win32job.QueryInformationJobObject(job, kind)
        limits["BasicLimitInformation"]["LimitFlags"] |= win32job.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
        win32job.SetInformationJobObject(job, kind, limits)
        yield add
    finally:
        job.Close()


@contextmanager
def _guarded_group() -> Iterator[int]:
    command = [sys.executable, "-I", "-S", "-c", _GUARD]
    with subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) as guard:
        yield guard.pid
    # The killed take a moment to go. Not for ever: a container may leave zombies.
    deadline = time.monotonic() + _EXIT_S
    with suppress(ProcessLookupError, PermissionError):
        while time.monotonic() < deadline:
            os.killpg(guard.pid, 0)
            time.sleep(0.05)


def _stop(children: list[Child], group: int | None) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE_S
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(deadline - time.monotonic(), 0))
    # Code servers and runs outlive their parents. A run is safe to kill at any point.
    if group and sys.platform != "win32":
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)
    for child in children:
        child.kill()
        child.wait()
