"""Which table is which asset, and how it is made."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter, methodcaller
from typing import Any

import dagster as dg

from pipelines._activity.stage import ACTIVITY_TABLES
from pipelines._core.schema import TableSchema
from pipelines._ingest.records.tables import RAW_FILES, RECORDS
from pipelines._runs.stages import SiteStages
from pipelines._warehouse import audit_tables
from pipelines._warehouse.declaration_tables import (
    DECLARATION_LINES,
    DECLARATIONS,
    FINDINGS,
    LIMITS,
)
from pipelines._weather.tables import WEATHER_DAYS


@dataclass(frozen=True)
class TableAsset:
    layer: str
    table: TableSchema
    make: Callable[[SiteStages], object]
    also_after: tuple[str, ...] = ()
    """Upstream tables from which none of its columns is made."""

    @property
    def key(self) -> dg.AssetKey:
        return dg.AssetKey([self.layer, self.table.name])

    @property
    def upstream(self) -> list[str]:
        made_from = (origin for column in self.table.columns for origin in column.made_from)
        return sorted({origin.partition(".")[0] for origin in made_from} | {*self.also_after})


_DECLARE = attrgetter("declarations")
TABLE_ASSETS = {
    asset.table.name: asset
    for asset in (
        TableAsset("raw", RAW_FILES, methodcaller("list_raw_files")),
        *(TableAsset("records", t, methodcaller("records", name)) for name, t in RECORDS.items()),
        *(
            TableAsset("activity", entry.table, methodcaller("activity_table", name), entry.tables)
            for name, entry in ACTIVITY_TABLES.items()
        ),
        TableAsset("activity", WEATHER_DAYS, attrgetter("weather")),
        TableAsset("emissions", DECLARATION_LINES, _DECLARE),
        TableAsset("emissions", LIMITS, _DECLARE),
        TableAsset("emissions", FINDINGS, _DECLARE, ("limits", "monthly_flows", "seals")),
        TableAsset("emissions", DECLARATIONS, _DECLARE),
        *(TableAsset("audit", table, _DECLARE) for table in audit_tables.DERIVATIONS),
        TableAsset("audit", audit_tables.SEALS, _DECLARE),
        TableAsset("audit", audit_tables.SEALED_LINES, _DECLARE),
    )
}


def schema_metadata(table: TableSchema) -> dict[str, Any]:
    columns = [dg.TableColumn(c.name, c.type, c.description) for c in table.columns]
    lineage = {
        column.name: [_dependency(origin) for origin in column.made_from]
        for column in table.columns
        if column.made_from
    }
    metadata: dict[str, Any] = {"dagster/column_schema": dg.TableSchema(columns)}
    if lineage:
        metadata["dagster/column_lineage"] = dg.TableColumnLineage(lineage)
    return metadata


def _dependency(origin: str) -> dg.TableColumnDep:
    table, _, column = origin.partition(".")
    return dg.TableColumnDep(TABLE_ASSETS[table].key, column)
