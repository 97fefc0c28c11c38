"""The sensor that records new versions of the inputs, so that Dagster knows what is stale."""

import json
import time
from contextlib import suppress

import dagster as dg

from pipelines._core.errors import RunError
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._dagster.defs.assets.graph import INPUTS, source_key
from pipelines._dagster.defs.resources import register_sites
from pipelines._runs.input_versions import present_inputs, version_of

_LOOK_EVERY_S = 15
# A logger that appends every few seconds would otherwise fill the history.
_LONGEST_WAIT_S = 3600
_VERSION_TAG = "dagster/data_version"


def observing_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=_LOOK_EVERY_S, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def observe_sources(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Record each source whose files differ from its last observation. Starts no run."""
        before, now = json.loads(context.cursor or "{}"), {}
        sites, events = workspace.site_ids(), []
        register_sites(context.instance, [site for site in sites if site not in before])
        for site in sites:
            # The site's next run says what cannot be read.
            with suppress(OSError, RunError):
                inputs = present_inputs(SitePaths(workspace.root, site))
                now[site] = {name: version_of(inputs[name]) for name in INPUTS}
                for name, version in now[site].items():
                    has_rested = version == before.get(site, {}).get(name)
                    if _is_due(context.instance, site, name, version, has_rested=has_rested):
                        tags = {_VERSION_TAG: version}
                        events.append(
                            dg.AssetObservation(source_key(name), partition=site, tags=tags)
                        )
        return dg.SensorResult(asset_events=[*events], cursor=json.dumps(now))

    return observe_sources


def _is_due(
    instance: dg.DagsterInstance, site: str, name: str, version: str, *, has_rested: bool
) -> bool:
    wanted = dg.AssetRecordsFilter(source_key(name), asset_partitions=[site])
    for last in instance.fetch_observations(wanted, limit=1).records:
        if last.asset_observation and last.asset_observation.tags.get(_VERSION_TAG) == version:
            return False
        # The first change after a run is recorded at once.
        return has_rested or bool(last.run_id) or time.time() - last.timestamp > _LONGEST_WAIT_S
    return True
