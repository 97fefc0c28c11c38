"""The records of each kind of log, and what became of every row."""

import dagster as dg

from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, check_spec, open_step
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._ingest.records.tables import RECORDS

_SOURCE_OF = {table.name: source for source, table in RECORDS.items()}
_BALANCE = "Rows in = kept + duplicate + rejected, plus any excluded or superseded."
_CHECKS = [
    check_spec(table, "every_row_accounted_for", _BALANCE, blocking=True)
    for table in RECORDS.values()
]


@dg.multi_asset(specs=specs("records"), check_specs=_CHECKS, can_subset=True)
def records(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Parse each log file, and merge the files of one kind into one table."""
    with open_step(context, depot) as step:
        stages = step.run.stages
        for table in step.tables():
            if source := _SOURCE_OF.get(table.name):
                merged = stages.records(source)
                is_sampled = table.name not in stages.db.tables
                samples = (merged.counts.kept, merged.samples.checksum) if is_sampled else None
                counts = {name: n for name, n in vars(merged.counts).items() if name != "kept"}
                yield step.result(table, samples, **counts, findings=len(merged.findings))
            else:
                for source in RECORDS:
                    stages.records(source)
                yield step.result(table)
        for check in step.checks():
            rows = stages.records(_SOURCE_OF[check.asset_key.path[-1]]).counts
            problems = [] if rows.balanced else [f"The rows do not add up: {rows}."]
            yield step.verdict(check, problems, **vars(rows))
