"""Keeps ``reports/index.html`` in step with the sites' reports and failed runs."""

from contextlib import suppress
from datetime import UTC, datetime

from filelock import FileLock

from pipelines._core.errors import UserError
from pipelines._core.files.atomic_files import is_in_use, remove_temp_files, write_atomically
from pipelines._core.files.last_failure import Failure, write_failure
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._notifications.outdated import update_note
from pipelines._runs.load_settings import load_site
from pipelines._settings.model.site import Site


def refresh_index(paths: SitePaths, site: Site | None) -> None:
    """Rewrite the index under one lock, so that of two sites finishing together none is lost."""
    # With the renderers, which the daemon and the web server do not otherwise load.
    from pipelines._reports.html.index import index_html

    workspace = Workspace(paths.workspace_dir)
    with FileLock(paths.store_dir.with_name(".index.lock")):
        remove_temp_files(workspace.reports_dir)
        content, outdated = index_html(workspace, site), []
        try:
            write_atomically(workspace.reports_dir / "index.html", content)
        except OSError as error:
            # Only a refused replacement, not a folder in which nothing can be written.
            if not (is_in_use(error) and error.filename2):
                raise
            outdated = ["index.html"]
        update_note(workspace.reports_dir, outdated)


def report_failure(paths: SitePaths, cause: str, at: datetime | None = None) -> None:
    """Record a failed run and show it in the index, unless the disk refuses that too."""
    if not paths.settings_file.parent.is_dir():
        return
    site = None
    with suppress(UserError, OSError):
        site, _ = load_site(paths)
    with suppress(OSError):
        write_failure(paths, Failure(at or datetime.now(UTC), cause))
        refresh_index(paths, site)
