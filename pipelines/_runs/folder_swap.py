"""Puts a finished folder in the place of the published one, in one step."""

import ctypes
import os
import sys
from pathlib import Path

from pipelines._core.atomic_files import flush_to_disk

_AT_CURRENT_DIRECTORY = -100
_RENAME_EXCHANGE = 2


def swap_in(staged: Path, target: Path) -> None:
    """Exchange the folders, so that ``staged`` holds the former content, if there was any."""
    for path in [*staged.rglob("*"), staged]:
        flush_to_disk(path)
    if not target.exists():
        staged.rename(target)
    elif not _exchanged(staged, target):
        retired = _retired(target)
        target.rename(retired)
        staged.rename(target)
        retired.rename(staged)
    flush_to_disk(target.parent)


def finish_interrupted_swap(staged: Path, target: Path) -> None:
    """Complete or undo a swap that a crash stopped between its renames."""
    retired = _retired(target)
    if retired.exists():
        retired.rename(staged if target.exists() else target)


def _retired(target: Path) -> Path:
    return target.with_name(f".{target.name}.retired")


def _exchanged(one: Path, other: Path) -> bool:
    """Try to exchange two folders atomically, which Linux can on most file systems."""
    if sys.platform != "linux" or not hasattr(libc := ctypes.CDLL(None), "renameat2"):
        return False
    here = _AT_CURRENT_DIRECTORY
    status = libc.renameat2(here, os.fsencode(one), here, os.fsencode(other), _RENAME_EXCHANGE)
    return bool(status == 0)
