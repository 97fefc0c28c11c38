"""The steps that fill the tables: raw files, seals, records, activity, weather and lineage."""

import dagster as dg

from pipelines._activity.stage import ACTIVITY_TABLES
from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, check_spec, open_step
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._ingest.records.tables import RAW_FILES, RECORDS
from pipelines._weather.tables import WEATHER_DAYS

_SOURCE_OF = {table.name: source for source, table in RECORDS.items()}
_BALANCE = "Rows in = kept + duplicate + rejected, plus any excluded or superseded."
_CHECKS = [
    check_spec(table, "every_row_accounted_for", _BALANCE, blocking=True)
    for table in RECORDS.values()
]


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


@dg.multi_asset(specs=specs("activity"), can_subset=True)
def activity(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Sum the records by equipment and period."""
    with open_step(context, depot) as step:
        for table in step.tables():
            # The others come from the settings, when the run opens.
            if table.name in ACTIVITY_TABLES:
                step.run.stages.activity_table(table.name)
            yield step.result(table)


@dg.multi_asset(specs=specs("weather"))
def weather(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Give each day its readings, from the site's files or else from the downloads."""
    with open_step(context, depot) as step:
        details = {}
        for year, found in step.run.stages.weather.items():
            details[f"{year} hot_days"] = found.hot_days.value
            details[f"{year} missing_days"] = found.missing_days
        yield step.result(WEATHER_DAYS, **details)


@dg.multi_asset(specs=specs("warehouse"), can_subset=True)
def warehouse(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Record how each figure was derived. The file itself is published with the reports."""
    with open_step(context, depot) as step:
        step.run.stages.record_lineage()
        for table in step.tables():
            yield step.result(table)
