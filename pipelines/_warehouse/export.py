"""``warehouse.duckdb``: every table of the run, in one file that opens anywhere."""

import hashlib
from collections.abc import Collection
from pathlib import Path

from pipelines._core.database import Database, identifier, literal


def warehouse_layout(db: Database) -> str:
    """Two warehouses with the same layout can exchange rows."""
    return hashlib.sha256(repr(db.rows("warehouse/select_columns")).encode()).hexdigest()


def write_warehouse(
    db: Database,
    path: Path,
    *,
    unpublished_years: Collection[int] = (),
    kept_years: Collection[int] = (),
    earlier: Path | None = None,
) -> None:
    """The rows of ``kept_years`` come from the ``earlier`` warehouse, to agree with its reports."""
    execute = db.connection.execute
    db.add_comments()
    # Without the version, a DuckDB older than ours could not open the file.
    execute(f"ATTACH {literal(path)} AS published (STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384)")
    execute("COPY FROM DATABASE memory TO published (SCHEMA)")
    if kept_years and earlier:
        execute(f"ATTACH {literal(earlier)} AS earlier (READ_ONLY)")
    for row in db.rows("warehouse/select_tables"):
        table = f"main.{identifier(row['table_name'])}"
        copy = f"INSERT INTO published.{table} FROM"
        if not row["has_year"]:
            execute(f"{copy} memory.{table}")
            continue
        if kept_years:
            execute(f"{copy} earlier.{table} WHERE year IN ?::INTEGER[]", [sorted(kept_years)])
        left_out = sorted({*unpublished_years, *kept_years})
        execute(f"{copy} memory.{table} WHERE year NOT IN ?::INTEGER[]", [left_out])
    execute("DETACH DATABASE IF EXISTS earlier; CHECKPOINT published; DETACH published")
