"""Runs of the asset graph in this process, and what Dagster then thinks of each asset."""

import dagster as dg
from dagster._core.definitions.data_version import CachingStaleStatusResolver, StaleStatus
from dagster._core.loader import LoadingContextForTest

from pipelines._dagster.defs.location import build_definitions


def materialise(depot, instance, *keys, **options):
    """Run the job, or only the assets with these keys."""
    job = build_definitions(depot.root, offline=True).resolve_job_def("declare")
    selection = [dg.AssetKey.from_user_string(key) for key in keys] or None
    with instance.event_log_storage.kept_open():
        return job.execute_in_process(
            instance=instance, partition_key=depot.paths.id, asset_selection=selection, **options
        )


def log_of(result, instance):
    return "\n".join(entry.user_message for entry in instance.all_logs(result.run_id))


def descendants(key):
    graph = build_definitions(".").resolve_asset_graph()
    below = dg.AssetSelection.assets(dg.AssetKey.from_user_string(key)).downstream().resolve(graph)
    return {each.to_user_string() for each in below & graph.materializable_asset_keys}


def not_fresh(depot, instance):
    graph = build_definitions(depot.root).resolve_asset_graph()
    resolver = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    with instance.event_log_storage.kept_open():
        return {
            key.to_user_string()
            for key in graph.materializable_asset_keys
            if resolver.get_status(key, depot.paths.id) != StaleStatus.FRESH
        }


def nightly_requests(definitions, instance):
    # A context that is left open stays Dagster's present instance, and breaks later tests.
    repository = definitions.get_repository_def()
    with dg.build_schedule_context(instance, repository_def=repository) as context:
        return definitions.resolve_schedule_def("nightly").evaluate_tick(context).run_requests


def observe(depot, instance, cursor=None):
    """Do what the daemon does at a tick of ``observe_sources``. Returns the tick."""
    definitions = build_definitions(depot.root)
    with dg.build_sensor_context(instance, cursor, definitions=definitions) as context:
        tick = definitions.resolve_sensor_def("observe_sources").evaluate_tick(context)
    for event in tick.asset_events:
        instance.report_runless_asset_event(event)
    return tick
