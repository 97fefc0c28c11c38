"""The warehouse's tables of lineage, which lead from each figure to its log lines."""

import dagster as dg

from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, open_step
from pipelines._dagster.defs.resources import WorkspaceResource


@dg.multi_asset(specs=specs("warehouse"), can_subset=True)
def warehouse(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Record how each figure was derived. The file itself is published with the reports."""
    with open_step(context, depot) as step:
        step.run.stages.record_lineage()
        for table in step.tables():
            yield step.result(table)
