"""What the equipment did in each period, and each day's weather."""

import dagster as dg

from pipelines._activity.stage import ACTIVITY_TABLES
from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, open_step
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._weather.tables import WEATHER_DAYS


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
