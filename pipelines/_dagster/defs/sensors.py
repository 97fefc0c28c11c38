"""The sensors that watch the inputs: one starts runs, and one tells Dagster what is stale."""

import json
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import dagster as dg
from pydantic import TypeAdapter

from pipelines._core.errors import RunError
from pipelines._core.files.cache import digest
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._dagster.defs.assets.sources import VERSION_TAG, observations
from pipelines._dagster.defs.resources import register_sites
from pipelines._dagster.defs.schedule import JOB_NAME, run_request
from pipelines._ingest.connectors.folder import list_logs

_LOOK_EVERY_S = 30
_SETTLED_AFTER_S = 60
# A logger that appends every few seconds never comes to rest.
_LONGEST_WAIT_S = 3600
_OBSERVE_EVERY_S = 15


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


def observing_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=_OBSERVE_EVERY_S, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def observe_sources(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Record each source whose files differ from its last observation. Starts no run."""
        before: dict[str, dict[str, str]] = json.loads(context.cursor or "{}")
        now: dict[str, dict[str, str]] = {}
        sites, due = workspace.site_ids(), []
        register_sites(context.instance, [site for site in sites if site not in before])
        for site in sites:
            now[site] = {}
            # The site's next run says what is damaged. The other sites are still observed.
            with suppress(Exception):
                for seen in observations(SitePaths(workspace.root, site)):
                    name, version = seen.asset_key.path[-1], seen.tags[VERSION_TAG]
                    now[site][name] = version
                    has_rested = version == before.get(site, {}).get(name)
                    if _is_due(context.instance, site, seen, has_rested=has_rested):
                        due.append(seen)
        return dg.SensorResult(asset_events=[*due], cursor=json.dumps(now))

    return observe_sources


def _is_due(
    instance: dg.DagsterInstance, site: str, seen: dg.AssetObservation, *, has_rested: bool
) -> bool:
    wanted = dg.AssetRecordsFilter(seen.asset_key, asset_partitions=[site])
    for last in instance.fetch_observations(wanted, limit=1).records:
        tags = last.asset_observation.tags if last.asset_observation else {}
        if tags.get(VERSION_TAG) == seen.tags[VERSION_TAG]:
            return False
        # The first change after a run is recorded at once.
        return has_rested or bool(last.run_id) or time.time() - last.timestamp > _LONGEST_WAIT_S
    return True
