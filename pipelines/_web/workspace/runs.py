"""Starts ``vocledger run`` in a process of its own, and follows its progress."""

import os
import re
import subprocess
import sys
import uuid
from datetime import UTC, datetime
from pathlib import Path

from pipelines._core.published import published_declarations
from pipelines._core.workspace import SitePaths, Workspace

# Each step, with the first words of the progress lines that belong to it.
STEPS = {
    "start": "waiting",
    "logs": "fetching|archiving|reading|merging|summing",
    "weather": "gathering|downloading|looking",
    "emissions": "computing|recording",
    "reports": "writing",
}
_MOST_CHARACTERS = 4000


class Run:
    def __init__(
        self, workspace: Workspace, site_ids: list[str], temp_dir: Path, *, offline: bool
    ) -> None:
        self.started_at = datetime.now(UTC)
        self._sites = [SitePaths(workspace.root, site_id) for site_id in site_ids]
        # A file, unlike a pipe, lets the run finish if the app is closed.
        self._output = temp_dir / f"run-{uuid.uuid4().hex}.log"
        command = [
            sys.executable,
            "-m",
            "pipelines",
            "run",
            f"--workspace={workspace.root.resolve()}",
        ]
        command += [f"--site={site_id}" for site_id in site_ids] + ["--offline"] * offline
        with self._output.open("wb") as output:
            self._process = subprocess.Popen(
                command,
                # "-m" looks there first, so the run is this very copy of the program.
                cwd=Path(__file__).resolve().parents[3],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=output,
                env=os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"},
            )

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def step(self) -> int:
        """The position in ``STEPS`` of the furthest step that the run has reported."""
        text = self._errors()
        steps = enumerate(STEPS.values())
        return max((n for n, words in steps if re.search(f": ({words}) ", text)), default=0)

    @property
    def failure(self) -> str | None:
        """What the run said, if it ended without publishing."""
        status = self._process.poll()
        if not status:
            return None
        text = self._errors()
        years = (year for paths in self._sites for year in published_declarations(paths))
        # Status 1 also stands for a year that was published as incomplete.
        is_incomplete = any(year["status"] == "incomplete" for year in years)
        if status == 1 and is_incomplete and not re.search("the run failed|Traceback", text):
            return None
        progress = re.compile(rf"[^:]*: ({'|'.join(STEPS.values())}) ")
        said = "\n".join(line for line in text.splitlines() if not progress.match(line))
        return said[-_MOST_CHARACTERS:] or f"Exit status {status}."

    def _errors(self) -> str:
        return self._output.read_text(encoding="utf-8", errors="replace")
