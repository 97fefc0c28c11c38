"""Dagster's web server and daemon, started, watched and stopped together."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from pipelines._core.errors import RunError, UserError, failure_of, reporting
from pipelines._core.files.run_state import request_history_check
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.location import location_environment
from pipelines._dagster.report_server import HOST, serving_reports
from pipelines._dagster.runtime.celery_worker import celery_app
from pipelines._dagster.runtime.history import close_dead_runs, damaged_databases, last_set_aside
from pipelines._dagster.runtime.instance import home_of, open_instance
from pipelines._dagster.runtime.processes import Child, process_group
from pipelines._dagster.runtime.run_monitor import RunMonitor, RunOutcome

_POLL_S = 2
_CHECK_HISTORY_EVERY_S = 60
_LONGEST_LOG_BYTES = 8 << 20


@dataclass
class Server:
    workspace: Workspace
    port: int
    offline: bool
    watch: bool
    fleet: bool
    on_ready: Callable[[], None]
    on_outcomes: Callable[[list[RunOutcome]], None]
    on_outage: Callable[[str | None], None]
    """Called with the cause when runs cannot be started or followed, and with None after that."""

    @property
    def log_file(self) -> Path:
        return self._home / "serve.log"

    @property
    def _home(self) -> Path:
        return home_of(self.workspace, fleet=self.fleet)

    def serve(self, stop: threading.Event) -> None:
        if _answers(self.port):
            raise UserError(
                f"Port {self.port} is in use. Stop what listens there, or give another --port."
            )
        try:
            lock = FileLock(self.workspace.dagster_home / "serve.lock").acquire(timeout=0)
        except Timeout:
            raise UserError(
                f"Another 'vocledger serve' has {self.workspace.root}. Two would run each site "
                "twice: stop that one first."
            ) from None
        with lock, serving_reports(self.workspace, self.port + 1):
            while not stop.is_set():
                self._serve_while_history_is_sound(stop)

    def _serve_while_history_is_sound(self, stop: threading.Event) -> None:
        environment = location_environment(self.workspace, offline=self.offline, watch=self.watch)
        environment["DAGSTER_HOME"] = str(self._home)
        with open_instance(self.workspace, fleet=self.fleet) as instance:
            if self.fleet:
                celery_app(instance)
            # Workers on other machines carry on without us.
            close_dead_runs(instance, launched_too=not self.fleet)
            monitor = RunMonitor(instance)
            with process_group(self.log_file, environment) as start:
                self._watch(self._start(start), monitor, stop)
            # The next start does this again, and repairs a history that refuses it now.
            with reporting("The last runs could not be looked up."):
                close_dead_runs(instance, launched_too=not self.fleet)
                self.on_outcomes(monitor.new_outcomes())

    def _start(self, start: Callable[[list[str]], Child]) -> dict[str, Child]:
        shared = ["--module-name", "pipelines.definitions", "--working-directory", str(self._home)]
        shared += ["--log-level", "warning", "--code-server-log-level", "warning"]
        address = ["--host", HOST, "--port", str(self.port)]
        return {
            "web server": start(["dagster_webserver", *address, *shared]),
            "daemon": start(["dagster._daemon", "run", *shared]),
        }

    def _watch(
        self, children: dict[str, Child], monitor: RunMonitor, stop: threading.Event
    ) -> None:
        ready, outage, checked = False, None, time.monotonic()
        history = last_set_aside(self._home)
        while not stop.wait(_POLL_S if ready else _POLL_S / 10):
            stopped = [name for name, child in children.items() if child.poll() is not None]
            is_due = bool(stopped) or time.monotonic() - checked > _CHECK_HISTORY_EVERY_S
            if last_set_aside(self._home) != history or (is_due and damaged_databases(self._home)):
                return
            if is_due:
                checked = time.monotonic()
                self._trim_log()
                monitor.prune(len(self.workspace.site_ids()))
            # A service manager signals all our processes at once.
            if stopped and not stop.wait(_POLL_S):
                raise RunError(f"Dagster's {stopped[0]} stopped. {self.log_file} says why.")
            if not ready and (ready := _answers(self.port)):
                self.on_ready()
            if ready:
                outage = self._follow(monitor, outage)

    def _follow(self, monitor: RunMonitor, known_outage: str | None) -> str | None:
        """Report the runs that ended, and return what keeps runs from starting, if anything.

        It outlasts a full disk, or a database that is away.
        """
        outcomes: list[RunOutcome] = []
        try:
            outcomes = monitor.new_outcomes()
            outage = monitor.failed_tick()
        except Exception as error:
            cause = failure_of(error).cause.partition("\n")[0]
            outage = f"Dagster's run history cannot be used, so no site may run. {cause}"
        if bool(outage) != bool(known_outage):
            request_history_check(self._home)
            self.on_outage(outage)
        self.on_outcomes(outcomes)
        return outage

    def _trim_log(self) -> None:
        with suppress(OSError):
            if self.log_file.stat().st_size > _LONGEST_LOG_BYTES:
                self.log_file.write_bytes(self.log_file.read_bytes()[-_LONGEST_LOG_BYTES // 8 :])


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
