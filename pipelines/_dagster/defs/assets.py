"""The asset graph, one partition per site."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg

from pipelines._dagster.defs.resources import SITES, WorkspaceResource
from pipelines._dagster.defs.table_assets import TABLE_ASSETS, TableAsset, schema_metadata
from pipelines._ingest.records.merge import Merged
from pipelines._ingest.records.tables import RECORDS
from pipelines._runs.site_run import DECLARATION_CHECKS, SiteRun
from pipelines._warehouse.declaration_tables import DECLARATION_LINES

# One group, because the UI folds several away. The keys name the layers.
_GROUP = "vocledger"
_READ_BY_OTHERS = {name for asset in TABLE_ASSETS.values() for name in asset.upstream}
_Verdict = tuple[bool, dict[str, int | str]]
_Result = dg.MaterializeResult[None] | dg.AssetCheckResult


@dataclass(frozen=True)
class _Check:
    name: str
    description: str
    evaluate: Callable[[SiteRun], _Verdict]


def _rows_balance(source: str, run: SiteRun) -> _Verdict:
    counts = run.stages.records(source).counts
    return counts.balanced, asdict(counts)


def _declarations_hold(check: str, run: SiteRun) -> _Verdict:
    faults = run.faults(check)
    return not faults, {"faults": "; ".join(faults)} if faults else {}


_ROWS_BALANCE = "Rows in = kept + duplicate + rejected, plus any excluded or superseded."
_CHECKS = {
    table.name: [_Check("every_row_accounted_for", _ROWS_BALANCE, partial(_rows_balance, source))]
    for source, table in RECORDS.items()
} | {
    DECLARATION_LINES.name: [
        _Check(name, check.__doc__ or "", partial(_declarations_hold, name))
        for name, check in DECLARATION_CHECKS.items()
    ]
}


def _spec(entry: TableAsset) -> dg.AssetSpec:
    return dg.AssetSpec(
        entry.key,
        description=f"{entry.table.description}.",
        deps=[TABLE_ASSETS[name].key for name in entry.upstream],
        group_name=_GROUP,
        kinds={"duckdb"},
        metadata=schema_metadata(entry.table),
        partitions_def=SITES,
        skippable=True,
    )


def _check_specs() -> Iterator[dg.AssetCheckSpec]:
    for name, checks in _CHECKS.items():
        for check in checks:
            yield dg.AssetCheckSpec(
                check.name,
                asset=TABLE_ASSETS[name].key,
                description=check.description,
                blocking=True,
                partitions_def=SITES,
            )


def _tables(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Iterator[_Result]:
    """Every table, in one step: a step costs Dagster more than most tables cost us."""
    run = depot.run_of(context.partition_key)
    graph = {name: entry.upstream for name, entry in TABLE_ASSETS.items()}
    for name in TopologicalSorter(graph).static_order():
        entry = TABLE_ASSETS[name]
        if entry.key in context.selected_asset_keys:
            yield _materialized(entry, run)
        for check in _CHECKS.get(name, []):
            if dg.AssetCheckKey(entry.key, check.name) in context.selected_asset_check_keys:
                passed, metadata = check.evaluate(run)
                yield dg.AssetCheckResult(
                    asset_key=entry.key, check_name=check.name, passed=passed, metadata=metadata
                )
                if not passed:
                    return


def _materialized(entry: TableAsset, run: SiteRun) -> dg.MaterializeResult[None]:
    made = entry.make(run.stages)
    rows = made.counts.kept if isinstance(made, Merged) else run.stages.db.count(entry.table)
    counts = {"dagster/row_count": rows, "dagster/partition_row_count": rows}
    return dg.MaterializeResult(asset_key=entry.key, metadata=schema_metadata(entry.table) | counts)


@dg.asset(
    key=["published", "reports"],
    description="Each year's reports and warehouse.duckdb, replaced together in one step.",
    deps=[asset.key for name, asset in TABLE_ASSETS.items() if name not in _READ_BY_OTHERS],
    group_name=_GROUP,
    partitions_def=SITES,
)
def _reports(
    context: dg.AssetExecutionContext, depot: WorkspaceResource
) -> dg.MaterializeResult[None]:
    run = depot.run_of(context.partition_key)
    years = run.publish()
    metadata: dict[str, Any] = {
        "dagster/row_count": len(years),
        "warehouse": dg.MetadataValue.path(run.paths.warehouse_file),
    }
    for year in years:
        declaration = run.stages.declarations[year]
        report = run.paths.reports_dir / str(year) / "declaration.html"
        metadata[f"{year} status"] = declaration.status
        metadata[f"{year} total_voc_kg"] = declaration.totals.voc_kg.value
        metadata[f"{year} report"] = dg.MetadataValue.url(report.resolve().as_uri())
    return dg.MaterializeResult(metadata=metadata)


def all_assets() -> list[dg.AssetsDefinition]:
    as_assets = dg.multi_asset(
        name="tables",
        specs=list(map(_spec, TABLE_ASSETS.values())),
        check_specs=list(_check_specs()),
        can_subset=True,
    )
    return [as_assets(_tables), _reports]
