"""``vocledger init`` and ``demo``: the two commands that start a workspace."""

import re
from pathlib import Path
from typing import Annotated

import typer

from pipelines._cli.commands.run import run_sites
from pipelines._cli.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.terminal import say
from pipelines._core.errors import UserError
from pipelines._core.workspace import Workspace

_SHOWN = ("id", "type", "product", "usable_volume_m3", "diameter_m")


def init(
    site: Annotated[
        str, typer.Argument(metavar="SITE", help="A short name for the site's folder.")
    ],
    workspace: WorkspaceOption = CURRENT_FOLDER,
    scheme: Annotated[str, typer.Option(metavar="NAME", help="carbura or france.")] = "carbura",
    tanks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A tank table like the CARBURA paper's table 1."),
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(min=1950, max=2099, help="The year of the tank table's yearly amounts."),
    ] = None,
) -> None:
    """Write a commented site.toml and the log folders for a new site."""
    from pipelines._core.i18n.text import Locale, Text
    from pipelines._ingest.sources.registry import SOURCES
    from pipelines._scaffold.init.tank_table import read_tank_table
    from pipelines._scaffold.init.tank_totals import write_totals
    from pipelines._scaffold.init.template import settings_template
    from pipelines._settings.loading import parse_site

    paths = Workspace(workspace).new_site(site)
    if paths.settings_file.exists():
        raise UserError(f"{paths.settings_file} exists already. Edit it, or name another site.")
    imported = read_tank_table(tanks, scheme.lower(), str(year or "")) if tanks else None
    text = settings_template(site, scheme.lower(), imported)
    # What a French method needs beyond a tank table is for `check` to ask.
    parse_site(text.encode(), f"The settings made from {tanks}")
    for source in SOURCES:
        (paths.logs_dir / source).mkdir(parents=True, exist_ok=True)
    paths.settings_file.write_text(text, encoding="utf-8")
    say(
        f"Wrote {paths.settings_file}"
        + (f" with {len(imported.tanks)} tanks." if imported else ".")
    )
    for tank in imported.tanks if imported else ():
        diameter = f", {tank['diameter_m']:g} m across" if "diameter_m" in tank else ""
        volume = f"{tank['usable_volume_m3']:.10g} m³"
        more = "".join(f", {key} = {value}" for key, value in tank.items() if key not in _SHOWN)
        say(f"  tank {tank['id']}: {tank['type']}, {tank['product']}, {volume}{diameter}{more}")
    if tanks and imported and imported.totals:
        reference = Text("web.import_reference", name=tanks.name).render(Locale(imported.language))
        path = write_totals(paths.logs_dir, imported.totals, reference)
        years = ", ".join(sorted({total[0] for total in imported.totals}))
        say(f"Wrote {path} with {len(imported.totals)} totals of {years}.")
    for remark in imported.remarks if imported else ():
        say(str(remark), style="yellow")
    folder = f'"{workspace}"' if re.search(r"[^\w/\\:.-]", str(workspace)) else workspace
    here = "" if workspace == CURRENT_FOLDER else f" -w {folder}"
    say("1. Describe the site in that file.")
    say(f"2. Put its exports into the folders under {paths.logs_dir}.")
    say(f"3. Run 'vocledger check{here}', then 'vocledger run{here}'.")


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
