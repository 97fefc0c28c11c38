"""Tells a run that is under way from one that was killed, also across machines.

A run holds a lock and leaves a note beside it. It removes the note before it lets go, so a note
whose lock is free was left by a process that died.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_FOLDER = "running"
CHECK_REQUEST = "check-history"


@contextmanager
def mark_running(home: Path, run_id: str, site_id: str) -> Iterator[None]:
    note = _note(home, run_id)
    with FileLock(note.with_suffix(".lock"), thread_local=False):
        try:
            note.write_text(site_id, encoding="utf-8", errors="replace")
            yield
        finally:
            note.unlink(missing_ok=True)
    forget(home, run_id)


def has_note(home: Path, run_id: str) -> bool:
    return _note(home, run_id).exists()


def killed_runs(home: Path) -> dict[str, str]:
    """Return the site of each killed run, by the run's id."""
    killed = {}
    for note in sorted((home / _FOLDER).glob("*.site")):
        with suppress(Timeout, FileNotFoundError), FileLock(note.with_suffix(".lock"), timeout=0):
            killed[note.stem] = note.read_text(encoding="utf-8", errors="replace")
    return killed


def forget(home: Path, run_id: str) -> None:
    for path in (_note(home, run_id), _note(home, run_id).with_suffix(".lock")):
        with suppress(OSError):
            path.unlink()


def request_history_check(home: Path) -> None:
    """Ask the next run to check all of Dagster's history, however large."""
    with suppress(OSError):
        (home / CHECK_REQUEST).touch()


def _note(home: Path, run_id: str) -> Path:
    return home / _FOLDER / f"{run_id}.site"
