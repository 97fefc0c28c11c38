"""A site's last run, if it failed. The next publication removes the record."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.workspace import SitePaths


@dataclass(frozen=True)
class Failure:
    at: datetime
    cause: str
    """In English, as the command line gives it."""


def last_failure(paths: SitePaths) -> Failure | None:
    """Return the failure that came after the site's last publication, if one did."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        fields = json.loads(_file(paths).read_bytes())
        return Failure(datetime.fromisoformat(fields["at"]), str(fields["cause"]))
    return None


def write_failure(paths: SitePaths, failure: Failure) -> None:
    fields = {"at": failure.at.isoformat(timespec="seconds"), "cause": failure.cause}
    write_atomically(_file(paths), json.dumps(fields).encode())


def clear_failure(paths: SitePaths) -> None:
    _file(paths).unlink(missing_ok=True)


def _file(paths: SitePaths) -> Path:
    return paths.store_dir / "last-failure.json"
