"""A version for each input of a site, made from the SHA-256 of its files."""

from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import get_args

from pipelines._core.files.atomic_files import sha256_of
from pipelines._core.files.cache import digest
from pipelines._core.workspace import SitePaths
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Kind
from pipelines._ingest.connectors.fetching.fetch import fetched_versions
from pipelines._ingest.connectors.fetching.settings import load_sources
from pipelines._ingest.connectors.folder import LogsFolder, list_logs
from pipelines._ingest.connectors.intake import SETTINGS_NAME
from pipelines._ingest.sources.registry import SOURCES
from pipelines._seals.bundle import sealed_files

SETTINGS, DOWNLOADS, BUNDLES = "site_toml", "weather_downloads", "sealed_bundles"
ALL_FILES = "all_files"
"""Logs, downloads and settings together, with the names of the files that are passed over."""
LOGS = {source: f"{source}_logs" for source in SOURCES}
Hashes = dict[str, str]
"""The SHA-256 of each file of one input, by the file's name."""


def input_name(kind: Kind, file: str) -> str:
    if kind == "log":
        return f"{file.partition('/')[0]}_logs"
    return SETTINGS if kind == "settings" else DOWNLOADS


def version_of(hashes: Hashes) -> str:
    return digest(sorted(hashes.items()))[:16]


def archived_inputs(paths: SitePaths, archive: Archive) -> dict[str, Hashes]:
    """Return the files that a run with this archive reads."""
    return _by_input(paths, _current(archive, *get_args(Kind)), list_logs(paths.logs_dir))


def present_inputs(paths: SitePaths) -> dict[str, Hashes]:
    """Return the files that a run would read now. Writes nothing, and takes no lock."""
    folder = list_logs(paths.logs_dir)
    archive = Archive(paths.archive_dir)
    files = _current(archive, "download")
    # A remote source is not asked: its files are as the last run fetched them.
    for name, version in fetched_versions(archive, load_sources(paths)).items():
        files["log", name] = version.sha256
    files["settings", SETTINGS_NAME] = _sha256(paths.settings_file)
    for name, path in folder.files.items():
        files["log", name] = _sha256(path)
    return _by_input(paths, files, folder)


def _current(archive: Archive, *kinds: Kind) -> dict[tuple[Kind, str], str]:
    versions = (archive.current(kind, file) for kind in kinds for file in archive.files(kind))
    return {(each.kind, each.file): each.sha256 for each in versions if each}


def _by_input(
    paths: SitePaths, files: dict[tuple[Kind, str], str], folder: LogsFolder
) -> dict[str, Hashes]:
    inputs: dict[str, Hashes] = defaultdict(dict)
    for (kind, file), sha256 in files.items():
        inputs[input_name(kind, file)][file] = inputs[ALL_FILES][f"{kind}/{file}"] = sha256
    for finding in folder.findings:
        inputs[ALL_FILES][f"log/{finding.file}"] = finding.code
    for revisions in sealed_files(paths.sealed_dir).values():
        for path in revisions.values():
            try:
                inputs[BUNDLES][path.name] = _sha256(path)
            except OSError:  # The run goes on, with the finding damaged-seal.
                inputs[BUNDLES][path.name] = "unreadable"
    return inputs


def _sha256(path: Path) -> str:
    status = path.stat()
    return _hashed_once(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=65536)
def _hashed_once(path: Path, *_marks: int) -> str:
    return sha256_of(path)
