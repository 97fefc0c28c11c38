"""The Parquet files of records and rejects."""

import shutil
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines._core.schema import ColumnSchema
from pipelines._ingest.sources.registry import RECORD_COLUMNS, REJECT_COLUMNS, SOURCES

INSTANT = pa.timestamp("us", "UTC")
_TYPES = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "DOUBLE": pa.float64(),
    "TIMESTAMPTZ": INSTANT,
}
_WORTH_A_THREAD = 10_000


def _schema(columns: tuple[ColumnSchema, ...]) -> Any:
    return pa.schema([(column.name, _TYPES[column.type]) for column in columns])


REJECT_SCHEMA = _schema(REJECT_COLUMNS)


@cache
def record_schema(source: str) -> Any:
    return _schema(RECORD_COLUMNS + SOURCES[source].columns)


class Writer:
    """Writes Parquet in a thread, so that the next block is parsed meanwhile."""

    def __init__(self, path: Path, schema: Any) -> None:
        self.rows = 0
        self._path, self._schema = path, schema
        self._file = self._open()
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._wait()
        finally:
            self._thread.shutdown()
            self._file.close()

    def write(self, tables: list[Any]) -> None:
        """Write the rows of one block, in the order of their lines."""
        tables = [table for table in tables if len(table)]
        if not tables:
            return
        table = pa.concat_tables(tables)
        if len(tables) > 1:
            table = table.take(pa.compute.sort_indices(table["line"]))
        self.rows += len(table)
        self._wait()
        if len(table) < _WORTH_A_THREAD:
            self._file.write_table(table)
        else:
            self._writing = self._thread.submit(self._file.write_table, table)

    def close_as(self, path: Path) -> None:
        """Move the rows so far to another file, and go on with an empty one."""
        self._wait()
        self._file.close()
        # It may be a link to a file that must stay as it is.
        path.unlink(missing_ok=True)
        _move(self._path, path)
        self._file = self._open()

    def _open(self) -> Any:
        return pq.ParquetWriter(
            self._path,
            self._schema,
            use_dictionary=[f.name for f in self._schema if f.type == pa.string()],
            column_encoding=dict.fromkeys(("line", "time"), "DELTA_BINARY_PACKED"),
            write_statistics=["time"],
            write_batch_size=1 << 14,
        )

    def _wait(self) -> None:
        writing, self._writing = self._writing, None
        if writing:
            writing.result()


def join(parts: list[Path], path: Path, schema: Any) -> None:
    if len(parts) == 1:
        _move(parts[0], path)
        return
    with Writer(path, schema) as writer:
        for part in parts:
            with pq.ParquetFile(part) as file:
                for group in range(file.num_row_groups):
                    writer.write([file.read_row_group(group)])


def _move(file: Path, path: Path) -> None:
    if sys.platform == "win32":
        # If it were moved, it would keep the temporary folder's owner-only rights.
        shutil.copyfile(file, path)
    else:
        file.replace(path)
