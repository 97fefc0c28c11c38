"""The nightly schedule over all sites."""

from collections.abc import Iterator

import dagster as dg

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.resources import register_sites

JOB_NAME = "declare"
# Only a run that was cut short is tried again, and whole: its steps share their memory.
_RETRIES = {
    "dagster/max_retries": "2",
    "dagster/retry_on_asset_or_op_failure": "false",
    "dagster/retry_strategy": "ALL_STEPS",
}


def run_config(workspace: Workspace, **options: object) -> dict[str, object]:
    return {
        "resources": {"depot": {"config": {"workspace": str(workspace.root.resolve()), **options}}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }


def run_request(
    workspace: Workspace, site: str, run_key: str | None, *, offline: bool
) -> dg.RunRequest:
    """Request a run of one site. It names no day, so each run counts up to its own yesterday."""
    config = run_config(workspace, offline=offline)
    return dg.RunRequest(run_key=run_key, partition_key=site, run_config=config, tags=_RETRIES)


def nightly_schedule(workspace: Workspace, *, offline: bool) -> dg.ScheduleDefinition:
    @dg.schedule(
        # After the hour that a clock change skips or repeats; Paris keeps the same time.
        cron_schedule="30 3 * * *",
        execution_timezone="Europe/Zurich",
        job_name=JOB_NAME,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def nightly(context: dg.ScheduleEvaluationContext) -> Iterator[dg.RunRequest | dg.SkipReason]:
        """Request a run for each site that the workspace holds tonight."""
        sites = workspace.site_ids()
        register_sites(context.instance, sites)
        if not sites:
            yield dg.SkipReason(f"There is no sites/<site>/site.toml in {workspace.root}.")
        for site in sites:
            yield run_request(workspace, site, site, offline=offline)

    return nightly
