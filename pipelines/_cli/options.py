"""The options that several commands share."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer


def _parse_day(typed: str) -> date:
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(typed, pattern).date()  # noqa: DTZ007
        except ValueError:
            continue
    raise typer.BadParameter(f"{typed!r} is no date. Write it like 2023-12-31.")


WorkspaceOption = Annotated[
    Path,
    typer.Option("--workspace", "-w", metavar="DIR", help="The workspace.", show_default=True),
]
SitesOption = Annotated[
    list[str] | None,
    typer.Option("--site", metavar="SITE", help="Only this site; may be repeated. Default: all."),
]
AsOfOption = Annotated[
    date | None,
    typer.Option(
        parser=_parse_day,
        metavar="DATE",
        help="The last day counted. Default: yesterday, site time.",
    ),
]
CURRENT_FOLDER = Path()
