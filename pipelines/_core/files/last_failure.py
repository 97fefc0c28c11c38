"""A site's last run, if it failed. The next publication removes the record."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipelines._core.errors import Explanation
from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.workspace import SitePaths


@dataclass(frozen=True)
class Failure:
    at: datetime
    cause: str
    """In English, as the command line gives it."""

    @property
    def kind(self) -> str:
        return self.cause.kind if isinstance(self.cause, Explanation) else ""


def last_failure(paths: SitePaths) -> Failure | None:
    """Return the failure that came after the site's last publication, if one did."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        fields = json.loads(_file(paths).read_bytes())
        cause = Explanation(str(fields["cause"]), str(fields.get("kind", "")))
        return Failure(datetime.fromisoformat(fields["at"]), cause)
    return None


def write_failure(paths: SitePaths, failure: Failure) -> None:
    at = failure.at.isoformat(timespec="seconds")
    fields = {"at": at, "cause": failure.cause, "kind": failure.kind}
    write_atomically(_file(paths), json.dumps(fields).encode())


def clear_failure(paths: SitePaths) -> None:
    _file(paths).unlink(missing_ok=True)


def _file(paths: SitePaths) -> Path:
    return paths.store_dir / "last-failure.json"
