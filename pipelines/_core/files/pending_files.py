"""Published files that still wait to be replaced or removed, as they were open or read-only.

A site's pending folder holds the new version of each. Under ``.remove/``, it holds an empty file
for each that is to go.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pipelines._core.files.atomic_files import write_atomically
from pipelines._core.i18n.text import LANGUAGES, Locale, Text
from pipelines._core.workspace import SitePaths

REMOVALS = ".remove"
_NOTE = "OUTDATED.txt"


def pending_dir(paths: SitePaths) -> Path:
    return paths.reports_dir.with_name(f".{paths.id}.pending")


def files_in(folder: Path) -> list[str]:
    """List the files at any depth, by their paths relative to the folder."""
    files = filter(Path.is_file, folder.rglob("*"))
    return sorted(path.relative_to(folder).as_posix() for path in files)


def newest_file(paths: SitePaths, published: Path) -> Path:
    """Return where the last run's version of a published file lies: in its place, or pending."""
    waiting = pending_dir(paths) / published.relative_to(paths.reports_dir)
    return waiting if waiting.is_file() else published


def outdated_files(paths: SitePaths) -> list[str]:
    """List the files, relative to the site's reports, that are not from its last run."""
    try:
        names = [name.removeprefix(f"{REMOVALS}/") for name in files_in(pending_dir(paths))]
    except FileNotFoundError:  # A run has just emptied it.
        return []
    return sorted(name for name in names if not name.startswith("."))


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
