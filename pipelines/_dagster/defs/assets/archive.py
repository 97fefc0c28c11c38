"""What the site keeps for good: the archive's files, and the sealed filings."""

import dagster as dg

from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, open_step
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._ingest.records.tables import RAW_FILES


@dg.multi_asset(specs=specs("archive"))
def archive(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """List the present version of every archived file."""
    with open_step(context, depot) as step:
        step.run.stages.list_raw_files()
        entries = len(step.run.stages.parsed_logs.archive.entries)
        yield step.result(RAW_FILES, journal_entries=entries)


@dg.multi_asset(specs=specs("seals"), can_subset=True)
def seals(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Read the filed figures from the sealed bundles."""
    with open_step(context, depot) as step:
        step.run.stages.filings({})
        for table in step.tables():
            yield step.result(table)
