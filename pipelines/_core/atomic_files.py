"""Writing files so that a crash leaves either the old state or the new one."""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path

_DRAFT_PREFIX = ".writing-"


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content)
        move_durably(draft, path)


def remove_temp_files(folder: Path) -> None:
    """Remove what a killed ``write_atomically`` left. The caller must hold the writers' lock."""
    for draft in folder.glob(f"{_DRAFT_PREFIX}*"):
        shutil.rmtree(draft, ignore_errors=True)


def move_durably(draft: Path, path: Path) -> None:
    flush_to_disk(draft)
    draft.replace(path)
    flush_to_disk(path.parent)


def flush_to_disk(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
