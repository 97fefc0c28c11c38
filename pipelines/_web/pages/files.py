"""A site's log files: adding them, how each is read, and the reader's questions."""

import filecmp
import re
import shutil
import uuid
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from starlette.responses import Response

from pipelines._core.i18n.text import Text
from pipelines._ingest.connectors.folder import list_logs
from pipelines._ingest.records.preview import FilePreview, preview_file
from pipelines._ingest.sources.registry import SOURCES
from pipelines._settings.loading import parse_site
from pipelines._web.common.errors import InputError, NotFoundError
from pipelines._web.common.routing import route
from pipelines._web.common.visit import Visit
from pipelines._web.common.wording import Wording
from pipelines._web.forms.fields import unit_of
from pipelines._web.workspace.log_files import (
    REMOVED_FOLDER,
    add_log,
    free_name,
    log_name,
    remove_log,
)
from pipelines._web.workspace.settings_file import APPEND

# The table of the settings whose equipment writes a log. Other logs are always offered.
_EQUIPMENT = {
    "vru": "vrus",
    "gas_holder": "gas_holder",
    "valve_events": "safety_valve",
    "loading": "racks",
    "stacks": "stacks",
    "leaks": "fugitives",
}
_COLUMN = re.compile(r'(\w+) = "(.*?)"(?: in (\S+))?(?:; |$)')


def files(visit: Visit) -> Response:
    folder = list_logs(visit.paths.logs_dir)
    by_source: dict[str, list[str]] = {
        source: [name for name in folder.files if name.startswith(f"{source}/")]
        for source in SOURCES
    }
    tables = visit.settings.tables
    unused = [s for s, table in _EQUIPMENT.items() if not (tables.get(table) or by_source[s])]
    waiting = list(visit.state.waiting_uploads.get(visit.paths.id, ()))
    values = {"by_source": by_source, "unused": unused, "waiting": waiting}
    return visit.page("files", strays=folder.findings, **values)


def upload(visit: Visit) -> Response:
    paths, state = visit.paths, visit.state
    named = [(log_name(paths, visit.text("source"), f.filename or ""), f) for f in visit.uploads()]
    if not named:
        raise InputError(Text("web.choose_file"))
    waiting, added = state.waiting_uploads.setdefault(paths.id, {}), []
    for name, sent in named:
        received, target = state.temp_dir / uuid.uuid4().hex, paths.logs_dir / name
        with received.open("wb") as stream:
            shutil.copyfileobj(sent.file, stream)
        if not target.exists():
            add_log(paths, name, received)
            added.append(name)
        elif filecmp.cmp(received, target, shallow=False):
            state.notices.append(Text("web.file_is_there", file=name))
        else:
            waiting[name] = received
            continue
        received.unlink()
    is_single = len(added) == len(named) == 1
    url = visit.url("file", name=added[0]) if is_single else visit.url("files")
    return visit.redirect(url, Text("web.files_added", count=len(added)) if added else None)


def settle_upload(visit: Visit) -> Response:
    """Replace the file that has an upload's name, keep both, or drop the upload."""
    name, action = visit.text("name"), visit.text("action")
    waiting = visit.state.waiting_uploads.get(visit.paths.id, {})
    if name not in waiting:
        raise NotFoundError
    target = {"replace": name, "both": free_name(visit.paths, name)}.get(action)
    if target:
        add_log(visit.paths, target, waiting[name])
    waiting.pop(name).unlink()
    url = visit.url("file", name=target) if target and not waiting else visit.url("files")
    return visit.redirect(url, Text("web.files_added", count=1) if target else None)


def file(visit: Visit) -> Response:
    name = visit.text("name")
    if visit.is_post and visit.text("action") == "remove":
        remove_log(visit.paths, name, _path_of(visit, name))
        notice = Text("web.file_removed", file=name, folder=REMOVED_FOLDER)
        return visit.redirect(visit.url("files"), notice)
    preview, error = preview_of(visit, name), None
    questions = [f.question.rendered(visit.say.locale) for f in preview.findings if f.question]
    if visit.is_post:
        try:
            asked = dict(zip(map(str, range(len(questions))), questions, strict=True))
            save_answer(visit, asked.get(visit.text("question"), {"answers": []}))
            return visit.redirect(visit.url("file", name=name), Text("web.answer_saved"))
        except InputError as raised:
            error = raised
    return visit.page(
        "file",
        error,
        name=name,
        preview=preview,
        verdict=_verdict(preview),
        questions=questions,
        columns=_COLUMN.findall(dict(preview.reading.understood).get("columns", "")),
        keys=list(dict.fromkeys(k for r in preview.first_rows for k in r if r[k] is not None)),
        cell=_cell,
        heading=_heading,
    )


def file_summary(visit: Visit) -> Response:
    """Return the cells of a file's row in the list, which the page fetches one by one."""
    preview = preview_of(visit, visit.text("name"))
    return visit.fragment("file_summary", preview=preview, verdict=_verdict(preview))


def save_answer(visit: Visit, question: dict[str, Any]) -> None:
    answers = {str(number): each for number, each in enumerate(question["answers"])}
    if not (chosen := answers.get(visit.text("answer"))):
        raise InputError(Text("web.choose_one"))
    visit.settings.save([(("formats", APPEND), chosen["formats"])], visit.text("version"))


def preview_of(visit: Visit, name: str) -> FilePreview:
    path = _path_of(visit, name)
    stat = path.stat()
    return _preview(visit.settings.content, name, path, (stat.st_size, stat.st_mtime_ns))


@lru_cache(maxsize=512)
def _preview(settings: bytes, name: str, path: Path, _stamp: object) -> FilePreview:
    return preview_file(parse_site(settings), name, path)


def _path_of(visit: Visit, name: str) -> Path:
    if not (path := list_logs(visit.paths.logs_dir).files.get(name)):
        raise NotFoundError
    return path


def _verdict(preview: FilePreview) -> str:
    if any(finding.question for finding in preview.findings):
        return "question"
    if any(finding.code == "file-skipped" for finding in preview.findings):
        return "skipped"
    severities = {finding.severity for finding in preview.findings}
    return next((each for each in ("blocking", "warning") if each in severities), "read")


def _heading(key: str, say: Wording) -> str:
    return say.label(key, "Event") + (f" [{unit}]" if (unit := unit_of(key)) else "")


def _cell(key: str, value: Any, say: Wording) -> str:
    if isinstance(value, bool):
        return say("yes" if value else "no")
    if isinstance(value, float):
        return say.locale.number(value, len(f"{value:.6f}".rstrip("0").partition(".")[2]))
    if key in ("direction", "product", "vapour", "heel", "arrival") and value:
        return say.choice(key, value)
    return say.show(value) if isinstance(value, date) else "" if value is None else str(value)


ROUTES = [
    route("/sites/{site}/files", files),
    route("/sites/{site}/upload", upload, "POST"),
    route("/sites/{site}/settle-upload", settle_upload, "POST"),
    route("/sites/{site}/file", file, "GET POST"),
    route("/sites/{site}/file-summary", file_summary),
]
