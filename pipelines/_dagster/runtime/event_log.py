"""Keeps Dagster's SQLite event log open during a run.

Dagster builds a new engine for each event, and so compiles each statement, parses the schema and
checkpoints the file again: about a third of a small site's run. The files stay the same. This
reaches into the storage class, which the exact pin on Dagster allows.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import dagster as dg
from dagster._core.storage.event_log.sqlite.sqlite_event_log import (
    SqliteEventLogStorage,
)
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS
from sqlalchemy import Connection, Engine, create_engine


@contextmanager
def event_log_kept_open(instance: dg.DagsterInstance) -> Iterator[None]:
    storage = instance.event_log_storage
    if not isinstance(storage, SqliteEventLogStorage):
        yield
        return
    connect_afresh = storage._connect
    engines: dict[str, Engine] = {}

    @contextmanager
    def connect(shard: str) -> Iterator[Connection]:
        if shard not in engines:
            with connect_afresh(shard):  # Creates the shard's tables.
                url = storage.conn_string_for_shard(shard)
            engines[shard] = create_engine(
                url, connect_args={"timeout": SQLITE_BUSY_TIMEOUT_SECONDS}
            )
            with engines[shard].connect() as connection:
                # A power cut may then lose the last events, but cannot damage the file.
                connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
        with storage._db_lock, engines[shard].begin() as connection:
            yield connection

    shortcuts = {"_connect": connect, "has_table": cache(storage.has_table)}
    vars(storage).update(shortcuts)
    try:
        yield
    finally:
        for name in shortcuts:
            del vars(storage)[name]
        for engine in engines.values():
            engine.dispose()
