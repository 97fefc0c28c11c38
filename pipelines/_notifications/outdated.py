"""Warns of published files that a run could not replace: in a sentence, and in a note by them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.files.pending_files import outdated_files
from pipelines._core.i18n.text import LANGUAGES, Locale, Text
from pipelines._core.workspace import SitePaths

_NOTE = "OUTDATED.txt"


def outdated_warning(paths: SitePaths) -> Text | None:
    """Name the site's outdated files, and the index if that is outdated."""
    names = [f"reports/{paths.id}/{name}" for name in outdated_files(paths)]
    if (paths.reports_dir.parent / _NOTE).exists():
        names.append("reports/index.html")
    return outdated_text(names) if names else None


def outdated_text(names: Iterable[str]) -> Text:
    return Text("publication.outdated", files=", ".join(names))


def update_note(folder: Path, names: list[str]) -> None:
    """Name a folder's outdated files in a note, in every language, or remove the note."""
    with suppress(OSError):
        if names:
            texts = (outdated_text(names).render(Locale(language)) for language in LANGUAGES)
            write_atomically(folder / _NOTE, "\r\n\r\n".join(texts).encode("utf-8-sig"))
        else:
            (folder / _NOTE).unlink()
