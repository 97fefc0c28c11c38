"""Find and read the ``declaration.json`` files that a site has published."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, Literal, get_args

from pipelines._core.errors import UserError
from pipelines._core.files.pending_files import newest_file
from pipelines._core.i18n.text import Text
from pipelines._core.workspace import SitePaths

Status = Literal["complete", "provisional", "incomplete"]
DECLARATION_FILE = "declaration.json"
# What readers rely on. Every release has written these.
_TYPES: dict[str, Any] = {
    "year": int,
    "name": str,
    "language": str,
    "scheme": str,
    "total_voc_kg": float | int | None,
}
_ENTRY_KEYS = {
    "lines": {"id", "voc_kg"},
    "limits": {"id", "met"},
    "findings": {"code", "severity", "message_en", "waived"}
    | {"file", "sheet", "line", "row", "subject"},
}


def declaration_file(paths: SitePaths, year: int) -> Path:
    return newest_file(paths, paths.reports_dir / str(year) / DECLARATION_FILE)


def read_declaration(paths: SitePaths, year: int) -> dict[str, Any]:
    """Return one year's fields. Raises ``UserError`` if the file is missing or damaged."""
    path = declaration_file(paths, year)
    with suppress(FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        fields: dict[str, Any] = json.loads(path.read_bytes())
        date.fromisoformat(fields["as_of"])
        if (
            fields["status"] in get_args(Status)
            and all(isinstance(fields[key], kind) for key, kind in _TYPES.items())
            and all(keys <= e.keys() for name, keys in _ENTRY_KEYS.items() for e in fields[name])
        ):
            return fields
    raise UserError(f"{path} is missing or damaged. {run_again(paths)}")


def published_declarations(paths: SitePaths) -> Iterator[dict[str, Any]]:
    """Yield each year's fields, oldest first. Skip a file that is damaged or being replaced."""
    for folder in sorted(paths.reports_dir.glob("[0-9][0-9][0-9][0-9]")):
        with suppress(OSError, UserError):
            yield read_declaration(paths, int(folder.name))


def text_of(finding: Mapping[str, Any]) -> Text:
    """Return a published finding's message. That of another release may have only its wording."""
    with suppress(LookupError, TypeError, ValueError, AttributeError, OSError):
        text = Text.from_json({**finding, "key": finding["message_key"]})
        text.render()
        return text
    return Text("report.verbatim", text=finding["message_en"])


def run_again(paths: SitePaths) -> str:
    """Return the sentence that tells the user to run the site first."""
    return f"Run 'vocledger run --site {paths.id}' first."
