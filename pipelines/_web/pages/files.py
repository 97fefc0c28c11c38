"""A site's log files: the list, how each is read, and the reader's questions."""

from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from starlette.responses import Response

from pipelines._core.errors import RunError, UserError
from pipelines._core.i18n.text import Text
from pipelines._core.questions import Question
from pipelines._ingest.connectors.folder import list_logs
from pipelines._ingest.records.preview import FilePreview, preview_file
from pipelines._ingest.sources.registry import SOURCES
from pipelines._settings.loading import parse_site
from pipelines._web.errors import InputError, NotFoundError
from pipelines._web.forms.fields import unit_of
from pipelines._web.visit import Visit, route
from pipelines._web.wording import Wording
from pipelines._web.workspace.log_files import (
    REMOVED_FOLDER,
    answers_about,
    forget_whether_it_counts,
    remove_log,
    removed_logs,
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


def files(visit: Visit) -> Response:
    folder = list_logs(visit.paths.logs_dir)
    by_source: dict[str, list[str]] = {
        source: [name for name in folder.files if name.startswith(f"{source}/")]
        for source in SOURCES
    }
    tables = visit.settings.tables
    unused = [s for s, table in _EQUIPMENT.items() if not (tables.get(table) or by_source[s])]
    uploads = visit.state.waiting_uploads.get(visit.paths.id, {})
    waiting = {name: _compare(visit, name, path) for name, path in uploads.items()}
    values = {"by_source": by_source, "unused": unused, "waiting": waiting}
    return visit.page("files", strays=folder.findings, removed=removed_logs(visit.paths), **values)


def _compare(visit: Visit, name: str, upload: Path) -> dict[str, Any] | None:
    """Read a file and the upload that would replace it, and tell whether rows would be lost."""
    with suppress(NotFoundError, RunError, UserError):
        old, new = preview_of(visit, name), _preview(visit.settings.content, name, upload, None)
        is_shorter = bool(old.span) and (
            not new.span or new.span[0] > old.span[0] or new.span[-1] < old.span[-1]
        )
        has_fewer = new.reading.records < old.reading.records
        return {"old": old, "new": new, "loses_rows": is_shorter or has_fewer}
    return None


def file(visit: Visit) -> Response:
    name = visit.text("name")
    if visit.is_post and visit.text("action") == "remove":
        path = _path_of(visit, name)
        forget_whether_it_counts(visit.settings, name)
        remove_log(visit.paths, name, path)
        notice = Text("web.file_removed", file=name, folder=REMOVED_FOLDER)
        return visit.redirect(visit.url("files"), notice)
    preview, error = preview_of(visit, name), None
    questions = [f.question for f in preview.findings if f.question]
    if visit.is_post:
        try:
            save_answer(visit, visit.chosen("question", questions))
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
        answers=answers_about(visit.settings, name, preview.reading.headings),
        columns=preview.reading.columns,
        keys=list(dict.fromkeys(k for r in preview.first_rows for k in r if r[k] is not None)),
        cell=_cell,
        heading=_heading,
    )


def file_summary(visit: Visit) -> Response:
    """Return the cells of a file's row in the list, which the page fetches one by one."""
    preview = preview_of(visit, visit.text("name"))
    return visit.fragment("file_summary", preview=preview, verdict=_verdict(preview))


def save_answer(visit: Visit, question: Question) -> None:
    entry = visit.chosen("answer", question.answers).formats
    visit.settings.save([(("formats", APPEND), entry)], visit.text("version"))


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
    route("/sites/{site}/file", file, "GET POST"),
    route("/sites/{site}/file-summary", file_summary),
]
