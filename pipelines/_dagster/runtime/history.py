"""Repairs and prunes Dagster's run history. No figure depends on it, so it must stop no run."""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath

import dagster as dg

from pipelines._core.errors import KILLED, Failure
from pipelines._core.files.atomic_files import remove_tree, rename_with_retries
from pipelines._core.files.cache import digest
from pipelines._core.files.run_state import CHECK_REQUEST, forget, has_note, killed_runs
from pipelines._core.workspace import SitePaths
from pipelines._runs.report_index import report_failure

_DATABASES = ("history/runs.db", "history/runs/index.db", "schedules/schedules.db")
# A whole check reads the file. A larger one gets it only after a run has failed.
_ALWAYS_CHECKED_BYTES = 16 << 20
_SET_ASIDE = "damaged"
_UNFINISHED = [
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]
_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]
_KEPT_FOR_S = 90 * 86400
_PRUNED_PER_SITE = 20
_SILENT_FOR_S = 600
_NEVER_BEGAN = Failure(
    "No process took it up, or its process died at once. The next run starts afresh.", KILLED.kind
)


def database_dir(home: Path) -> Path:
    """Return the folder of Dagster's SQLite files: its home, unless that is on a Windows share.

    SQLite's write-ahead log needs shared memory, which a network file system does not give.
    """
    if sys.platform == "win32" and is_network_path(resolved := str(home.resolve())):
        local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
        return Path(local) / "vocledger" / digest(resolved.lower())[:16]
    return home


def is_network_path(resolved: str) -> bool:
    """Tell whether a resolved Windows path is on a share. Resolving replaces a mapped drive."""
    drive = PureWindowsPath(resolved).drive
    return drive.startswith("\\\\") and not drive.endswith(":")


def damaged_databases(home: Path) -> list[Path]:
    is_suspect = (home / CHECK_REQUEST).exists()
    paths = (database_dir(home) / name for name in _DATABASES)
    damaged = [path for path in paths if path.is_file() and not _is_sound(path, is_suspect)]
    if not damaged:
        (home / CHECK_REQUEST).unlink(missing_ok=True)
    return damaged


def set_aside(home: Path, database: Path) -> Path:
    """Move a damaged database away with its folder: runs and events only make sense together."""
    base = database_dir(home)
    folder = database.relative_to(base).parts[0]
    kept = base / _SET_ASIDE / folder
    if (base / folder).exists():
        remove_tree(kept)
        kept.parent.mkdir(exist_ok=True)
        rename_with_retries(base / folder, kept)
    return kept


def last_set_aside(home: Path) -> int:
    """Return a time stamp that changes whenever a process begins the history afresh."""
    folder = database_dir(home) / _SET_ASIDE
    return folder.stat().st_mtime_ns if folder.exists() else 0


def _is_sound(path: Path, is_suspect: bool) -> bool:
    whole = is_suspect or path.stat().st_size < _ALWAYS_CHECKED_BYTES
    check = "PRAGMA quick_check(1)" if whole else "SELECT 'ok' FROM sqlite_master LIMIT 1"
    try:
        with closing(sqlite3.connect(path)) as database:
            return bool(database.execute(check).fetchone() == ("ok",))
    except sqlite3.Error as error:
        # A file that is busy, or on a full disk, is not damaged.
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        return code not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
    except UnicodeDecodeError:
        return False


def prune_runs(instance: dg.DagsterInstance, sites: int) -> None:
    """Delete runs that ended over 90 days ago: a few at a time, so that no start waits for it."""
    before = datetime.fromtimestamp(time.time() - _KEPT_FOR_S, UTC)
    old = dg.RunsFilter(statuses=_FINISHED, updated_before=before)
    for run in instance.get_runs(old, limit=_PRUNED_PER_SITE * max(sites, 1), ascending=True):
        # A run whose own event file is damaged must not stop a night.
        with suppress(Exception):
            instance.delete_run(run.run_id)


def close_dead_runs(instance: dg.DagsterInstance, *, launched_too: bool = False) -> list[str]:
    """Mark runs whose process died as failed, and return their ids.

    Each would otherwise hold its site's place in the queue. ``launched_too`` says that no process
    that the daemon or the UI launched is alive.
    """
    home = Path(instance.root_directory)
    killed = killed_runs(home)
    closed = []
    for run, failure in _dead_runs(instance, killed, launched_too):
        # The sensor would miss a run of the command line, and one that ends with the daemon.
        if site := run.tags.get("dagster/partition"):
            report_failure(SitePaths(home.parents[1], site), failure)
        try:
            instance.report_run_failed(run, failure.cause)
            closed.append(run.run_id)
        except Exception:
            # Its own event file is damaged too.
            instance.run_storage.delete_run(run.run_id)
    for run_id in {*killed, *closed}:
        forget(home, run_id)
    return closed


def _dead_runs(
    instance: dg.DagsterInstance, killed: dict[str, str], launched_too: bool
) -> Iterator[tuple[dg.DagsterRun, Failure]]:
    home = Path(instance.root_directory)
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNFINISHED)):
        run = record.dagster_run
        was_launched = run.remote_job_origin and run.status != dg.DagsterRunStatus.NOT_STARTED
        if run.run_id in killed or (launched_too and was_launched):
            yield run, KILLED
        elif not has_note(home, run.run_id) and _is_silent(instance, record):
            yield run, _NEVER_BEGAN


def _is_silent(instance: dg.DagsterInstance, record: dg.RunRecord) -> bool:
    """Tell whether a run has logged nothing for ten minutes.

    A missing note proves nothing: a run has none while it starts, and while it ends.
    """
    since = time.time() - _SILENT_FOR_S
    if record.update_timestamp.timestamp() > since:
        return False
    try:
        last = instance.get_records_for_run(record.dagster_run.run_id, limit=1, ascending=False)
    except Exception:
        return True
    return all(event.timestamp < since for event in last.records)
