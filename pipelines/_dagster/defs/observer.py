"""The sensor that records new versions of the inputs, so that Dagster knows what is stale."""

import json
import time
from contextlib import suppress

import dagster as dg

from pipelines._core.workspace import SitePaths, Workspace
from pipelines._dagster.defs.assets.sources import VERSION_TAG, observations
from pipelines._dagster.defs.resources import register_sites

_LOOK_EVERY_S = 15
# A logger that appends every few seconds would otherwise fill the history.
_LONGEST_WAIT_S = 3600


def observing_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(
        minimum_interval_seconds=_LOOK_EVERY_S, default_status=dg.DefaultSensorStatus.RUNNING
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
