"""Takes in log files, whether uploaded or put back, and asks before one replaces another."""

import filecmp
import shutil
import uuid
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

from starlette.responses import Response

from pipelines._core.errors import RunError, UserError
from pipelines._core.i18n.text import Text
from pipelines._web.errors import InputError, NotFoundError
from pipelines._web.pages.files import preview_of, verdict_of
from pipelines._web.visit import Visit, route
from pipelines._web.workspace.log_files import (
    add_log,
    forget_whether_it_counts,
    free_name,
    log_name,
    removed_logs,
)

_ASKING = ("question", "other-log", "other-year")


def upload(visit: Visit) -> Response:
    source = visit.text("source")
    named = [(log_name(visit.paths, source, f.filename or ""), f.file) for f in visit.uploads()]
    if not named:
        raise InputError(Text("web.choose_file"))
    return _receive(visit, named)


def put_back(visit: Visit) -> Response:
    if not (path := removed_logs(visit.paths).get(visit.text("removed"))):
        raise NotFoundError
    with path.open("rb") as stream:
        return _receive(visit, [(visit.text("removed").partition("/")[2], stream)])


def _receive(visit: Visit, named: list[tuple[str, BinaryIO]]) -> Response:
    paths, state = visit.paths, visit.state
    waiting, added = state.waiting_uploads.setdefault(paths.id, {}), []
    for name, sent in named:
        received, target = state.temp_dir / uuid.uuid4().hex, paths.logs_dir / name
        with received.open("wb") as stream:
            shutil.copyfileobj(sent, stream)
        if not target.exists():
            add_log(paths, name, received)
            added.append(name)
        elif filecmp.cmp(received, target, shallow=False):
            state.notices.append(Text("web.file_is_there", file=name))
        else:
            waiting[name] = received
            continue
        received.unlink()
    shown = added if len(named) == 1 else []
    with suppress(NotFoundError, RunError, UserError):
        asking = (name for name in added if verdict_of(preview_of(visit, name)) in _ASKING)
        shown = shown or ([] if waiting else list(islice(asking, 1)))
    url = visit.url("file", name=shown[0]) if shown else visit.url("files")
    return visit.redirect(url, Text("web.files_added", count=len(added)) if added else None)


def settle_upload(visit: Visit) -> Response:
    """Replace the file that has an upload's name, keep both, or drop the upload."""
    name, action = visit.text("name"), visit.text("action")
    waiting = visit.state.waiting_uploads.get(visit.paths.id, {})
    if name not in waiting:
        raise NotFoundError
    target = {"replace": name, "both": free_name(visit.paths, name)}.get(action)
    if target:
        forget_whether_it_counts(visit.settings, target)
        add_log(visit.paths, target, waiting[name])
    waiting.pop(name).unlink()
    url = visit.url("file", name=target) if target and not waiting else visit.url("files")
    return visit.redirect(url, Text("web.files_added", count=1) if target else None)


ROUTES = [
    route("/sites/{site}/upload", upload, "POST"),
    route("/sites/{site}/put-back", put_back, "POST"),
    route("/sites/{site}/settle-upload", settle_upload, "POST"),
]
