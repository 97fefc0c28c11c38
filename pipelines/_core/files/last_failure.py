"""A site's last run, if it failed. The next publication removes the record."""

from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, datetime

from pipelines._core.failure_messages import Failure
from pipelines._core.files.json_files import read_json
from pipelines._core.workspace import SitePaths


@dataclass(frozen=True, kw_only=True)
class LastFailure(Failure):
    at: datetime

    def __post_init__(self) -> None:
        if not MINYEAR < self.at.year < MAXYEAR:
            raise ValueError("Not every time zone can show this time.")


def last_failure(paths: SitePaths) -> LastFailure | None:
    """Return the failure that came after the site's last publication, if one did."""
    return read_json(paths.failure_file, LastFailure)
