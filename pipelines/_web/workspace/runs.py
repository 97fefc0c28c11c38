"""Starts ``vocledger run`` in a process of its own, and follows its progress."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

from pydantic import TypeAdapter

from pipelines._core.errors import KILLED, Failure
from pipelines._core.i18n.text import Text
from pipelines._core.progress import EVENTS_VARIABLE, STEPS, Event
from pipelines._core.workspace import Workspace

_EVENT = TypeAdapter(Event)
_MOST_CHARACTERS = 4000


class Run:
    def __init__(
        self, workspace: Workspace, site_ids: list[str], temp_dir: Path, *, offline: bool
    ) -> None:
        self.started_at = datetime.now(UTC)
        # Files, unlike pipes, let the run finish if the app is closed.
        folder = Path(tempfile.mkdtemp(prefix="run-", dir=temp_dir))
        self._events_file, self._errors_file = folder / "events.jsonl", folder / "errors.log"
        self._events_file.touch()
        arguments = ["run", f"--workspace={workspace.root.resolve()}"]
        arguments += [f"--site={site_id}" for site_id in site_ids] + ["--offline"] * offline
        variables = {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"}
        with self._errors_file.open("wb") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "pipelines", *arguments],
                # "-m" looks there first, so the run is this very copy of the program.
                cwd=Path(__file__).resolve().parents[3],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                env=os.environ | variables | {EVENTS_VARIABLE: str(self._events_file)},
            )

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def step(self) -> int:
        """The position in ``STEPS`` of the furthest step that the run has reported."""
        return max((STEPS.index(event.step) for event in self._events()), default=0)

    def failure(self, site_id: str) -> Failure | None:
        """Return why the site's run failed. A process that ended without a result has failed."""
        status = self._process.poll()
        if status is None:
            return None
        for event in self._events():
            if event.ended_site == site_id:
                return event.failure
        if status < 0:
            return KILLED
        said = self._errors_file.read_text(encoding="utf-8", errors="replace")
        return Failure(said[-_MOST_CHARACTERS:] or f"Exit status {status}.", "unexpected")

    def _events(self) -> list[Event]:
        events = []
        for line in self._events_file.read_bytes().splitlines():
            with suppress(ValueError):  # A line may be half written.
                events.append(_EVENT.validate_python(json.loads(line)))
        return events


@dataclass
class AppState:
    workspace: Workspace
    temp_dir: Path
    offline: bool
    runs: dict[str, Run] = field(default_factory=dict)
    """Each site's latest run from this app."""
    notices: list[Text] = field(default_factory=list)
    """For the next page that is shown."""
    answered: dict[str, set[str]] = field(default_factory=dict)
    """Each site's findings that got a remedy since its last run."""
    waiting_uploads: dict[str, dict[str, Path]] = field(default_factory=dict)
    """Each site's uploads whose name is taken, by that name."""
    write_lock: Lock = field(default_factory=Lock)

    def is_running(self, site_id: str) -> bool:
        return site_id in self.runs and self.runs[site_id].is_running

    def start_run(self, site_ids: list[str], *, offline: bool = False) -> None:
        if not any(map(self.is_running, site_ids)):
            run = Run(self.workspace, site_ids, self.temp_dir, offline=offline or self.offline)
            for site_id in site_ids:
                self.runs[site_id] = run
                self.answered.pop(site_id, None)
