"""Why a Dagster run failed, and the sensor that puts it into ``reports/index.html``."""

from datetime import UTC, datetime
from typing import Any

import dagster as dg

from pipelines._core.failure_messages import KILLED, Cause, explain_causes
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._dagster.defs.assets.reports import REPORTS
from pipelines._runs.report_index import report_failure

_LOOK_EVERY_S = 10


def failure_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        minimum_interval_seconds=_LOOK_EVERY_S, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Say in reports/index.html that a site's run failed, unless a later one has published."""
        site = context.partition_key
        record = context.instance.get_run_record_by_id(context.dagster_run.run_id)
        if not (site and record):
            return
        ended = record.end_time or record.update_timestamp.timestamp()
        later = dg.AssetRecordsFilter(REPORTS, asset_partitions=[site], after_timestamp=ended)
        if not context.instance.fetch_materializations(later, limit=1).records:
            cause, at = failure_cause(context.failure_event), datetime.fromtimestamp(ended, UTC)
            report_failure(SitePaths(workspace.root, site), cause, at)

    return run_failed


def failed_step(failure: dg.DagsterEvent) -> dg.DagsterEvent | None:
    """Return the first step that failed. A run that was marked failed from outside has none."""
    return failure.job_failure_data.first_step_failure_event if failure.job_failure_data else None


def failure_cause(failure: dg.DagsterEvent) -> str:
    step = failed_step(failure)
    data = step.step_failure_data if step else failure.job_failure_data
    causes = causes_of(data.error if data else None)
    return explain_causes(causes) if causes else failure.message or KILLED


def causes_of(error: Any) -> list[Cause]:
    """List an error as Dagster stored it, and those that led to it."""
    causes = []
    while error:
        name = error.cls_name or ""
        causes.append((name, error.message.partition(f"{name}: ")[2].strip()))
        error = error.cause or error.context
    return causes
