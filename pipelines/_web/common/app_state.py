"""The little that the app keeps in memory. Nothing that is declared depends on it."""

from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock

from pipelines._core.i18n.text import Text
from pipelines._core.workspace import Workspace
from pipelines._web.workspace.runs import Run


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
