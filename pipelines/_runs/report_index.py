"""Keeps ``reports/index.html`` in step with the sites' reports."""

from filelock import FileLock

from pipelines._core.atomic_files import remove_temp_files, write_atomically
from pipelines._core.workspace import SitePaths, Workspace
from pipelines._reports.html.index import index_html
from pipelines._settings.model.site import Site


def refresh_index(paths: SitePaths, site: Site) -> None:
    """Reads and writes under one lock: of two sites that finish together, the later sees both."""
    workspace = Workspace(paths.workspace_dir)
    with FileLock(paths.store_dir.with_name(".index.lock")):
        remove_temp_files(workspace.reports_dir)
        write_atomically(workspace.reports_dir / "index.html", index_html(workspace, site))
