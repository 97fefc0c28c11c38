"""``vocledger demo``."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines._cli.commands.run import run_sites
from pipelines._cli.common.terminal import say


def demo(
    workspace: Annotated[
        Path, typer.Option("--workspace", "-w", metavar="DIR", help="Where to write it.")
    ] = Path("demo"),
) -> None:
    """Write an invented example workspace and run it offline."""
    from pipelines._scaffold.demo.workspace import write_demo

    site_ids = write_demo(workspace)
    say(f"The demo in {workspace} is invented: its depots, their logs and their weather.\n")
    raise typer.Exit(run_sites(workspace, site_ids, offline=True))
