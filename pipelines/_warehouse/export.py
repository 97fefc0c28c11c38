"""``warehouse.duckdb``: every table of the run, in one file that opens anywhere."""

import hashlib
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from pipelines._core.database import Database, identifier, literal


def warehouse_layout(db: Database) -> str:
    """Hash the tables' columns. Two warehouses with the same layout can exchange rows."""
    return hashlib.sha256(repr(db.rows("warehouse/select_tables")).encode()).hexdigest()


def write_warehouse(
    db: Database,
    path: Path,
    *,
    unpublished_years: Collection[int] = (),
    kept_years: Collection[int] = (),
    earlier: Path | None = None,
) -> None:
    """Write the run's tables into a new DuckDB file.

    The rows of ``kept_years`` come from the ``earlier`` warehouse, to agree with its reports.
    """
    db.add_comments()
    statements = ["COPY FROM DATABASE memory TO published (SCHEMA)"]
    if kept_years and earlier:
        statements.append(f"ATTACH {literal(earlier)} AS earlier (READ_ONLY)")
    # Each commit would wait for the disk.
    statements.append("BEGIN")
    for row in db.rows("warehouse/select_tables"):
        table = f"main.{identifier(row['table_name'])}"
        copy = f"INSERT INTO published.{table} FROM"
        if "year" in row["columns"] and kept_years:
            statements.append(f"{copy} earlier.{table} WHERE year IN {sorted(kept_years)}")
        left_out = sorted({*unpublished_years, *kept_years})
        where = f"WHERE year NOT IN {left_out}::INTEGER[]" if "year" in row["columns"] else ""
        statements.append(f"{copy} memory.{table} {where}")
    statements += ["COMMIT", "DETACH DATABASE IF EXISTS earlier", "CHECKPOINT published"]
    with _writable(path) as draft:
        # Without the version, a DuckDB older than ours could not open the file.
        options = "STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384"
        attach = f"ATTACH {literal(draft)} AS published ({options})"
        # In one call, which does not need the GIL until it ends.
        db.connection.execute(";".join([attach, *statements, "DETACH published"]))


@contextmanager
def _writable(path: Path) -> Iterator[Path]:
    """Yield a path at which DuckDB can write. It takes a ``?`` for the start of a URL's query."""
    if "?" not in str(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="vocledger-") as folder:
        yield Path(folder) / path.name
        shutil.copyfile(Path(folder) / path.name, path)
