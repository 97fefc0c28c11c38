"""What the steps share: their order of work, and how a table or a check is reported."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg

from pipelines._core.files.cache import digest
from pipelines._core.schema import TableSchema
from pipelines._dagster.defs.assets.graph import TABLE_ASSETS
from pipelines._dagster.defs.resources import SITES, WorkspaceResource
from pipelines._runs.site_run import SiteRun

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]
_MOST_PROBLEMS_SHOWN = 20
_ORDER = list(
    TopologicalSorter({n: sorted(a.upstream) for n, a in TABLE_ASSETS.items()}).static_order()
)


def check_spec(table: TableSchema, name: str, about: str, *, blocking: bool) -> dg.AssetCheckSpec:
    key = TABLE_ASSETS[table.name].key
    with warnings.catch_warnings():
        # Partitioned checks are a preview, which is why Dagster's version is pinned.
        warnings.simplefilter("ignore", dg.PreviewWarning)
        return dg.AssetCheckSpec(
            name, asset=key, description=about, blocking=blocking, partitions_def=SITES
        )


@dataclass(frozen=True)
class Step:
    context: dg.AssetExecutionContext
    run: SiteRun

    def tables(self) -> list[TableSchema]:
        """List the step's tables that are to be materialised, upstream ones first."""
        assets = (TABLE_ASSETS[name] for name in _ORDER if name in TABLE_ASSETS)
        return [each.table for each in assets if each.key in self.context.selected_asset_keys]

    def checks(self) -> list[dg.AssetCheckKey]:
        return sorted(self.context.selected_asset_check_keys, key=str)

    def result(
        self, table: TableSchema, content: tuple[int, object] | None = None, /, **details: Any
    ) -> dg.MaterializeResult[None]:
        """Report a table. ``content`` is the count and a hash of rows that the database lacks."""
        rows, checksum = content or self.run.stages.db.checksum(table)
        # The columns and their lineage are on the definition. Here they would slow every run.
        metadata = dict(details)
        metadata["dagster/row_count"] = metadata["dagster/partition_row_count"] = rows
        metadata["counted_until"] = str(self.run.stages.window.last_day)
        if rows:
            said = "".join(f", {name} = {value}" for name, value in details.items() if value)
            self.context.log.info(f"{table.name}: rows = {rows}{said}")
        return dg.MaterializeResult(
            asset_key=TABLE_ASSETS[table.name].key,
            metadata=metadata,
            data_version=dg.DataVersion(digest((table.column_names, rows, checksum))[:16]),
        )

    def verdict(
        self, check: dg.AssetCheckKey, problems: list[str], *, is_error: bool = True, **details: Any
    ) -> dg.AssetCheckResult:
        """Pass the check if there are no problems, or else fail it and name them."""
        shown = " ".join(problems[:_MOST_PROBLEMS_SHOWN])
        if left_out := problems[_MOST_PROBLEMS_SHOWN:]:
            shown += f" And {len(left_out)} more."
        return dg.AssetCheckResult(
            asset_key=check.asset_key,
            check_name=check.name,
            passed=not problems,
            description=shown or None,
            severity=dg.AssetCheckSeverity.ERROR if is_error else dg.AssetCheckSeverity.WARN,
            metadata=details | ({"problems": shown} if problems else {}),
        )


@contextmanager
def open_step(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Iterator[Step]:
    with depot.run_of(context.partition_key) as run:
        yield Step(context, run)
