"""``vocledger app``."""

from typing import Annotated

import typer

from pipelines._cli.common.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.common.terminal import say
from pipelines._core.workspace import Workspace


def web_app(
    workspace: WorkspaceOption = CURRENT_FOLDER,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Default: 8750, or else a free one."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Download no weather.")] = False,
) -> None:
    """Open the web app: set up a site, add its logs, resolve findings and seal a year."""
    import webbrowser
    from contextlib import suppress
    from threading import Thread

    from pipelines._web.server import AppServer

    workspace.mkdir(parents=True, exist_ok=True)
    server = AppServer(Workspace(workspace.resolve()), port, offline=offline)
    say(f"vocledger is open at {server.start_url}")
    say("Keep this window open while you work. Ctrl+C ends the app.")
    if not no_browser:
        Thread(target=webbrowser.open, args=(server.start_url,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()
