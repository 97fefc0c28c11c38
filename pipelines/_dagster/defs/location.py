"""Assets, job, schedule and sensor for one workspace."""

import os
import warnings
from pathlib import Path

import dagster as dg

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.assets import all_assets
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._dagster.defs.schedule import JOB_NAME, nightly_schedule
from pipelines._dagster.defs.sensor import files_sensor

_WORKSPACE, _OFFLINE, _WATCH = "VOCLEDGER_WORKSPACE", "VOCLEDGER_OFFLINE", "VOCLEDGER_WATCH"


def location_environment(
    workspace: Workspace, *, offline: bool, watch: bool = False
) -> dict[str, str]:
    """What tells the processes that Dagster starts which definitions to build."""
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
    workspace = Workspace(workspace_dir)
    with warnings.catch_warnings():
        # Partitioned checks are a preview, which is why Dagster's version is pinned.
        warnings.simplefilter("ignore", dg.PreviewWarning)
        assets = all_assets()
    return dg.Definitions(
        assets=assets,
        jobs=[dg.define_asset_job(JOB_NAME, description="One site, from raw logs to reports.")],
        schedules=[nightly_schedule(workspace, offline=offline)],
        sensors=[files_sensor(workspace, offline=offline, running=watch)],
        resources={
            "depot": WorkspaceResource(workspace=str(workspace_dir), offline=offline),
            "io_manager": dg.mem_io_manager,
        },
        # The steps share one lock and one database.
        executor=dg.in_process_executor,
    )
