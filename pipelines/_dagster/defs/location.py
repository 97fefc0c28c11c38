"""Assets, job, schedule and sensors for one workspace."""

import os
from pathlib import Path

import dagster as dg

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.assets import emissions, remote, reports, sources, tables
from pipelines._dagster.defs.failures import failure_sensor
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._dagster.defs.schedule import JOB_NAME, nightly_schedule
from pipelines._dagster.defs.sensors import files_sensor, observing_sensor

_WORKSPACE, _OFFLINE, _WATCH = "VOCLEDGER_WORKSPACE", "VOCLEDGER_OFFLINE", "VOCLEDGER_WATCH"
_STEPS = [
    tables.archive,
    tables.seals,
    tables.records,
    tables.activity,
    tables.weather,
    emissions.emissions,
    tables.warehouse,
    reports.reports,
]


def location_environment(
    workspace: Workspace, *, offline: bool, watch: bool = False
) -> dict[str, str]:
    """Return the variables that tell Dagster's processes which definitions to build."""
    flags = {_OFFLINE: "1" if offline else "0", _WATCH: "1" if watch else "0"}
    return {_WORKSPACE: str(workspace.root.resolve())} | flags


def definitions_from_environment() -> dg.Definitions:
    return build_definitions(
        Path(os.environ.get(_WORKSPACE, ".")).resolve(),
        offline=os.environ.get(_OFFLINE) == "1",
        watch=os.environ.get(_WATCH) == "1",
    )


def build_definitions(
    workspace_dir: Path, *, offline: bool = False, watch: bool = False
) -> dg.Definitions:
    workspace = Workspace(Path(workspace_dir))
    inputs, remote_sources = remote.with_remote_sources(sources.sources, workspace)
    # Dagster's default leaves the sources out, and a run must say which versions it read.
    everything = dg.AssetSelection.assets(inputs, *_STEPS)
    description = "One site, from raw logs to reports."
    return dg.Definitions(
        assets=[*remote_sources, inputs, *_STEPS],
        jobs=[dg.define_asset_job(JOB_NAME, everything, description=description)],
        schedules=[nightly_schedule(workspace, offline=offline)],
        sensors=[
            files_sensor(workspace, offline=offline, running=watch),
            observing_sensor(workspace),
            failure_sensor(workspace),
        ],
        resources={
            "depot": WorkspaceResource(workspace=str(workspace_dir), offline=offline),
            "io_manager": dg.mem_io_manager,
        },
        # The steps share one lock and one database.
        executor=dg.in_process_executor,
    )
