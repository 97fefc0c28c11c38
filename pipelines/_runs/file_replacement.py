"""Put a site's new reports in place of the old ones: as one folder, or else file by file.

Windows renames no folder that holds an open file. So the new files first become the pending
folder, in one step, and move into place from there. What is refused, or left by a crash, stays
pending for the next run.
"""

import ctypes
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from pipelines._core.files.atomic_files import (
    RETRY_PAUSES_S,
    flush_to_disk,
    is_in_use,
    remove_temp_files,
    remove_tree,
    rename_with_retries,
    sha256_of,
)
from pipelines._core.files.pending_files import (
    REMOVALS,
    files_in,
    outdated_files,
    pending_dir,
    update_note,
)
from pipelines._core.workspace import SitePaths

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


def replace_files(
    paths: SitePaths, staged: Path, earlier: Collection[str], unchanged: Collection[str]
) -> None:
    """Publish the staged files, and remove the earlier ones that are not ``unchanged``."""
    pending = pending_dir(paths)
    for name in {*earlier, *outdated_files(paths)} - set(files_in(staged)):
        if name not in unchanged:
            _with_folder(staged / REMOVALS / name).touch()
        elif (pending / name).is_file():
            shutil.copyfile(pending / name, _with_folder(staged / name))
    swap_in(staged, pending)
    finish_replacing(paths, RETRY_PAUSES_S)


def finish_replacing(paths: SitePaths, pauses_s: Sequence[float] = ()) -> None:
    """Move pending files into place, and leave a note beside those that are refused."""
    pending = pending_dir(paths)
    is_swap_finished = finish_interrupted_swap(pending)
    if not pending.exists():
        return
    # First, so that a crash leaves no mix of old and new files without a note.
    _update_notes(paths)
    for pause_s in (0, *pauses_s):
        if names := files_in(pending):
            time.sleep(pause_s)
        for name in names:
            try:
                _apply(pending, name, paths)
            except OSError as error:
                if not is_in_use(error):
                    raise
    _update_notes(paths)
    for folder in paths.reports_dir.glob("[0-9][0-9][0-9][0-9]"):
        for emptied in (folder / "tables", folder):
            with suppress(OSError):
                emptied.rmdir()
    if is_swap_finished and not files_in(pending):
        remove_tree(pending)


def _apply(pending: Path, name: str, paths: SitePaths) -> None:
    new, published = pending / name, paths.reports_dir / name.removeprefix(f"{REMOVALS}/")
    if name.startswith(f"{REMOVALS}/"):
        published.unlink(missing_ok=True)
        new.unlink()
        return
    if published == paths.warehouse_file:
        # A write-ahead log belongs to the old warehouse and would corrupt the new one.
        Path(f"{published}.wal").unlink(missing_ok=True)
    try:
        new.replace(_with_folder(published))
    except OSError:
        if not (published.is_file() and sha256_of(published) == sha256_of(new)):
            raise
        new.unlink()
    flush_to_disk(published.parent)


def _update_notes(paths: SitePaths) -> None:
    """Keep a note in each year's folder with outdated files, and one in the site's for them all."""
    outdated = outdated_files(paths)
    for folder in [paths.reports_dir, *paths.reports_dir.glob("[0-9][0-9][0-9][0-9]")]:
        prefix = "" if folder == paths.reports_dir else f"{folder.name}/"
        remove_temp_files(folder)
        update_note(folder, [n.removeprefix(prefix) for n in outdated if n.startswith(prefix)])


def _with_folder(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
