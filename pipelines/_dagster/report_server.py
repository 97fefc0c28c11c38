"""Serves ``reports/`` beside Dagster's UI, as a browser follows no link from a page to a file."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import unquote

from pipelines._core.workspace import Workspace

# Neither the UI nor the reports have a login, so they are never offered to the network.
HOST = "127.0.0.1"
_DEFAULT_PORT = 3001
_PORT_FILE = "reports-port"


class _Server(ThreadingHTTPServer):
    # On Windows, this option would let it bind a port that is taken.
    allow_reuse_address = sys.platform != "win32"


class _Handler(SimpleHTTPRequestHandler):
    def send_head(self) -> Any:
        # Another site's page could reach this port under its own name.
        is_local = self.headers.get("Host", "").partition(":")[0] in (HOST, "localhost")
        if is_local and "/." not in unquote(self.path):
            return super().send_head()
        return self.send_error(HTTPStatus.NOT_FOUND)

    def end_headers(self) -> None:
        # A run replaces the files, and a cached page would show an old figure.
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


def reports_url(workspace: Workspace) -> str:
    """Return the address at which ``serve`` last offered the reports, or else its default."""
    port = _DEFAULT_PORT
    with suppress(OSError, ValueError):
        port = int((workspace.dagster_home / _PORT_FILE).read_text())
    return f"http://{HOST}:{port}"


@contextmanager
def serving_reports(workspace: Workspace, port: int) -> Iterator[None]:
    """Serve on that port, or on any free one if it is taken."""
    handler = partial(_Handler, directory=str(workspace.reports_dir))
    try:
        server = _Server((HOST, port), handler)
    except (OSError, OverflowError):
        server = _Server((HOST, 0), handler)
    with server:
        (workspace.dagster_home / _PORT_FILE).write_text(str(server.server_port))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
