"""Writing files so that a crash leaves either the old state or the new one."""

import errno
import hashlib
import os
import secrets
import shutil
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

_DRAFT_PREFIX = ".writing-"
# On Windows, a virus scanner or the search index holds a new file open for a moment.
RETRY_PAUSES_S = (0.05, 0.25, 1.0)


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not from tempfile, whose owner-only rights would stay with the file.
    draft = path.with_name(f"{_DRAFT_PREFIX}{secrets.token_hex(8)}")
    try:
        draft.write_bytes(content)
        move_durably(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_temp_files(folder: Path) -> None:
    """Remove what a killed ``write_atomically`` left. The caller must hold the writers' lock."""
    for draft in folder.glob(f"{_DRAFT_PREFIX}*"):
        remove_tree(draft)
        with suppress(OSError):
            draft.unlink()


def remove_tree(folder: Path) -> None:
    """Remove as much of a folder as can be, including files that are read-only on Windows."""
    shutil.rmtree(folder, ignore_errors=True)
    if sys.platform == "win32" and folder.is_dir():
        for path in folder.rglob("*"):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(path.stat().st_mode | stat.S_IWRITE)
        shutil.rmtree(folder, ignore_errors=True)


def link_or_copy(source: Path, copy: Path) -> None:
    """Give a file that is never written to again a second name."""
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, copy, follow_symlinks=False)


def move_durably(draft: Path, path: Path) -> None:
    flush_to_disk(draft)
    rename_with_retries(draft, path)
    flush_to_disk(path.parent)


def rename_with_retries(source: Path, target: Path) -> None:
    """Rename a file or folder over the target, waiting briefly while either is in use."""
    for pause_s in RETRY_PAUSES_S:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not is_in_use(error):
                raise
        time.sleep(pause_s)
    source.replace(target)


def is_in_use(error: OSError) -> bool:
    """Tell whether Windows, or a share that it serves, refused an open or read-only file."""
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def flush_to_disk(path: Path) -> None:
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
