"""Finds damaged objects also where nothing reads them, and mends those whose bytes still exist."""

import hashlib
import time
from collections.abc import Callable, Collection
from pathlib import Path

from pipelines._core.files.atomic_files import move_durably, sha256_of
from pipelines._core.files.json_files import read_json, write_json
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Version

# An object that looks untouched is read again after one to two such spans, not all in one night.
_TRUSTED_DAYS = 30
_CHUNK_BYTES = 1 << 20
_Check = tuple[int, int, int, int]
"""The day of an object's last check, then its size and its times of change."""


def scrub(
    archive: Archive,
    checks_file: Path,
    just_stored: Collection[str],
    original: Callable[[Version], Path | None],
) -> list[Version]:
    """Check and repair the archive, and return the versions that stay damaged.

    The caller holds the site's lock.
    """
    versions = [entry for entry in archive.entries if isinstance(entry, Version)]
    before = read_json(checks_file, dict[str, _Check]) or {}
    checks = {
        piece: check
        for piece in {version.piece for version in versions}
        if (check := _checked(archive.object_path(piece), before.get(piece), piece in just_stored))
    }
    if checks != before:
        write_json(checks_file, checks)
    sound, sizes = set(checks), {version.sha256: version.size for version in versions}
    for version in versions:
        if version.piece not in sound and (source := original(version)):
            span = range(sizes.get(version.base or "", 0), version.size)
            if _restored(archive, version.piece, source, span):
                sound.add(version.piece)
    if all(version.piece in sound for version in versions):
        return []
    return [v for v in versions if any(p.name not in sound for p in archive.pieces(v.sha256))]


def _checked(path: Path, last: _Check | None, just_stored: bool) -> _Check | None:
    today = int(time.time() // 86400)
    try:
        status = path.stat()
        marks = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        trusted_days = _TRUSTED_DAYS + int(path.name[:2], 16) % _TRUSTED_DAYS
        if last and last[1:] == marks and 0 <= today - last[0] < trusted_days:
            return last
        return (today, *marks) if just_stored or sha256_of(path) == path.name else None
    except PermissionError:
        raise
    except (OSError, ValueError):
        return None


def _restored(archive: Archive, piece: str, source: Path, span: range) -> bool:
    """Restore a damaged object from the logs folder, if possible.

    A log that is unchanged, or has only grown, still holds the object's bytes.
    """
    draft, digest = archive.folder / ".incoming", hashlib.sha256()
    try:
        with source.open("rb") as stream, draft.open("wb") as target:
            stream.seek(span.start)
            while chunk := stream.read(min(span.stop - stream.tell(), _CHUNK_BYTES)):
                digest.update(chunk)
                target.write(chunk)
        if digest.hexdigest() != piece:
            return False
        archive.object_path(piece).parent.mkdir(parents=True, exist_ok=True)
        move_durably(draft, archive.object_path(piece))
    except FileNotFoundError:
        return False
    finally:
        draft.unlink(missing_ok=True)
    return True
