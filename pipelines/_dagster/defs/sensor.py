"""Runs a site when its files have changed and have come to rest."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import dagster as dg
from pydantic import TypeAdapter

from pipelines._core.errors import RunError
from pipelines._core.files.cache import digest
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._dagster.defs.resources import register_sites
from pipelines._dagster.defs.schedule import JOB_NAME, run_request
from pipelines._ingest.connectors.folder import list_logs

_LOOK_EVERY_S = 30
_SETTLED_AFTER_S = 60
# A logger that appends every few seconds never comes to rest.
_LONGEST_WAIT_S = 3600


@dataclass
class _FilesSeen:
    """The last state seen of a site's files, and when it changed.

    Times are this machine's: a share's clock, or a copy that keeps dates, would mislead.
    """

    state: str = ""
    last_change: float = 0
    first_change: float | None = None
    """Since the last run that the sensor asked for."""

    def is_due(self, state: str, now: float) -> bool:
        if state != self.state:
            self.state, self.last_change = state, now
            self.first_change = self.first_change or now
        return self.first_change is not None and (
            now - self.last_change >= _SETTLED_AFTER_S or now - self.first_change >= _LONGEST_WAIT_S
        )


_CURSOR = TypeAdapter(dict[str, _FilesSeen])


def files_sensor(workspace: Workspace, *, offline: bool, running: bool) -> dg.SensorDefinition:
    status = dg.DefaultSensorStatus.RUNNING if running else dg.DefaultSensorStatus.STOPPED

    @dg.sensor(job_name=JOB_NAME, minimum_interval_seconds=_LOOK_EVERY_S, default_status=status)
    def files_changed(context: dg.SensorEvaluationContext) -> Iterator[dg.RunRequest]:
        """Run each site whose logs or settings changed and then rested for a minute."""
        before = _CURSOR.validate_json(context.cursor or "{}")
        seen_by_site = {site: before.get(site, _FilesSeen()) for site in workspace.site_ids()}
        for site, seen in seen_by_site.items():
            if seen.is_due(_state_of(SitePaths(workspace.root, site)), time.time()):
                register_sites(context.instance, [site])
                yield run_request(workspace, site, None, offline=offline)
                seen.first_change = None
        context.update_cursor(_CURSOR.dump_json(seen_by_site).decode())

    return files_changed


def _state_of(paths: SitePaths) -> str:
    """Hash the names, sizes and time stamps of a site's files.

    A folder that cannot be read is a state too: its run then says what is wrong.
    """
    try:
        folder = list_logs(paths.logs_dir)
        files = {"": paths.settings_file} | folder.files
        if paths.sources_file.exists():
            files[paths.sources_file.name] = paths.sources_file
        stats = {name: path.stat() for name, path in files.items()}
        marks = [(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in stats.items()]
        return digest((marks, [finding.file for finding in folder.findings]))
    except (OSError, RunError) as error:
        return digest(str(error))
