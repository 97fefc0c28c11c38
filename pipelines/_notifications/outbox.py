"""Stores each channel's current notices and those still to be delivered."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from filelock import FileLock
from pydantic import BaseModel, Field

from pipelines._core.files.atomic_files import remove_temp_files, write_atomically
from pipelines._core.workspace import Workspace
from pipelines._notifications.notices import Notice

_LOCK_TIMEOUT_S = 120


class Outbox(BaseModel):
    standing: dict[str, list[str]] = Field(default_factory=dict)
    """By site: the identities that its last run left, sent or waiting."""
    waiting: list[Notice] = Field(default_factory=list)

    def update(self, site: str, notices: list[Notice]) -> None:
        """Queue a site's new notices, and forget resolved ones so that a recurrence is sent."""
        present = {notice.identity: notice for notice in notices}
        known = set(self.standing.get(site, []))
        for notice in self.waiting:
            if notice.site == site:
                notice.resolved = notice.identity not in present
                known.add(notice.identity)
        self.waiting += [n.model_copy() for key, n in present.items() if key not in known]
        self.standing[site] = list(present)


class _State(BaseModel):
    format: int = 1
    channels: dict[str, Outbox] = Field(default_factory=dict)


@contextmanager
def outboxes(workspace: Workspace) -> Iterator[dict[str, Outbox]]:
    """Lock and load the outboxes by channel, and save them on exit.

    If the state is damaged or cannot be saved, as on a full disk, notices are sent again.
    """
    path = workspace.root / "store" / ".notifications" / "state.json"
    state = _State()
    with ExitStack() as held:
        with suppress(OSError):
            held.enter_context(FileLock(path.with_name("lock"), timeout=_LOCK_TIMEOUT_S))
            remove_temp_files(path.parent)
        with suppress(OSError, ValueError):
            state = _State.model_validate_json(path.read_bytes())
        before = state.model_copy(deep=True)
        try:
            yield state.channels
        finally:
            if state != before:
                with suppress(OSError):
                    write_atomically(path, state.model_dump_json().encode())
