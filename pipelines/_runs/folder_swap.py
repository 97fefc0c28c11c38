"""Puts a finished folder in the place of another: in one step, or else by two renames."""

import ctypes
import os
import sys
import tempfile
from pathlib import Path

from pipelines._core.files.atomic_files import flush_to_disk, remove_tree, rename_with_retries

_AT_CURRENT_DIRECTORY = -100
_RENAME_EXCHANGE = 2


def can_exchange(folder: Path) -> bool:
    """Tell whether folders in this one can be exchanged atomically."""
    with (
        tempfile.TemporaryDirectory(dir=folder) as one,
        tempfile.TemporaryDirectory(dir=folder) as other,
    ):
        return _exchanged(Path(one), Path(other))


def swap_in(staged: Path, target: Path) -> None:
    """Put ``staged`` in the target's place, or raise and leave the target as it was.

    The caller removes what is then at ``staged``.
    """
    for path in [*staged.rglob("*"), staged]:
        if not path.is_symlink():
            flush_to_disk(path)
    if not target.exists():
        rename_with_retries(staged, target)
    elif not _exchanged(staged, target):
        rename_with_retries(target, _retired(target))
        try:
            rename_with_retries(staged, target)
        finally:
            finish_interrupted_swap(target)
    flush_to_disk(target.parent)


def finish_interrupted_swap(target: Path) -> bool:
    """Complete or undo a swap that stopped between its renames.

    Returns False if some of the former content is still in use. The target must then stay, or the
    next call would put that content back.
    """
    retired = _retired(target)
    if target.exists():
        remove_tree(retired)
    elif retired.exists():
        rename_with_retries(retired, target)
    return not retired.exists()


def _retired(target: Path) -> Path:
    return target.with_name(f".{target.name}.retired")


def _exchanged(one: Path, other: Path) -> bool:
    """Try to exchange two folders atomically, which Linux can on most file systems."""
    if sys.platform != "linux" or not hasattr(libc := ctypes.CDLL(None), "renameat2"):
        return False
    here = _AT_CURRENT_DIRECTORY
    status = libc.renameat2(here, os.fsencode(one), here, os.fsencode(other), _RENAME_EXCHANGE)
    return bool(status == 0)
