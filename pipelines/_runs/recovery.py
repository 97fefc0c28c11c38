"""Cleans up after killed runs and checks the archive, at the start of each run."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipelines._core.files.atomic_files import remove_temp_files, remove_tree
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.workspace import SitePaths
from pipelines._ingest.archive.archive import Archive, damaged_copy
from pipelines._ingest.archive.integrity import scrub
from pipelines._ingest.archive.journal import Version
from pipelines._runs.file_replacement import finish_interrupted_swap, finish_replacing
from pipelines._settings.model.formats import format_for
from pipelines._settings.model.site import Site


@dataclass(frozen=True)
class Damage:
    """Archived versions that are lost, but on which no figure rests."""

    hashes: frozenset[str]
    findings: list[Finding]


def staging_dir(paths: SitePaths) -> Path:
    return paths.reports_dir.with_name(f".{paths.id}.staging")


def remove_leftovers(paths: SitePaths) -> None:
    """Remove what a killed run left, which also makes room on a full disk, and finish its work."""
    # Of the derived folders only the cache outlasts a run.
    for folder in {staging_dir(paths), *paths.derived_dir.glob("*/")} - {paths.cache_dir}:
        remove_tree(folder)
    finish_interrupted_swap(paths.reports_dir)
    finish_replacing(paths)
    remove_temp_files(paths.derived_dir)
    (paths.archive_dir / ".incoming").unlink(missing_ok=True)
    paths.scratch_dir.mkdir(parents=True, exist_ok=True)


def check_archive(
    paths: SitePaths, site: Site, archive: Archive, known_entries: int, *, offline: bool
) -> Damage:
    """Check the archive's hashes, and raise if a version that counts is damaged.

    Entries after the known ones were added by this run.
    """

    def original(version: Version) -> Path | None:
        places = {"log": paths.logs_dir / version.file, "settings": paths.settings_file}
        return path if (path := places.get(version.kind)) and path.is_file() else None

    just_stored = {e.piece for e in archive.entries[known_entries:] if isinstance(e, Version)}
    damaged = scrub(archive, paths.derived_dir / "checked.json", just_stored, original)
    for version in damaged:
        current = archive.current(version.kind, version.file)
        is_rolling = version.kind == "log" and format_for(version.file, site.formats).rolling
        if version is current and version.kind == "download" and not offline:
            # The weather stage then fetches it again.
            archive.remove(version.kind, version.file)
            archive.commit()
        elif current and (version is current or is_rolling):
            raise damaged_copy(version, archive.folder)
    earliest = {version.file: version for version in reversed(damaged)}
    findings = [_finding(paths, version) for version in earliest.values()]
    return Damage(frozenset(version.sha256 for version in damaged), findings)


def _finding(paths: SitePaths, version: Version) -> Finding:
    seen = datetime.fromisoformat(version.at).date()
    text = Text("operation.damaged_archive", file=version.file, seen=seen, site=paths.id)
    file = version.file if version.kind == "log" else None
    return Finding("damaged-archive", "warning", text, file=file)
