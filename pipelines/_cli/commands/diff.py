"""``vocledger diff``."""

from typing import TYPE_CHECKING

from pipelines._cli.commands.explain import SiteArgument, YearArgument, say_lines
from pipelines._cli.common.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.common.terminal import say, show_table
from pipelines._core.workspace import Workspace

if TYPE_CHECKING:
    from pipelines._audit.sealing.draft_diff import DraftDiff

_HEADINGS = ("Line", "Sealed kg", "Draft kg", "Change kg")


def diff(
    site: SiteArgument, year: YearArgument, workspace: WorkspaceOption = CURRENT_FOLDER
) -> None:
    """Compare the published draft with its last seal: what moved, by how much, and why."""
    paths = Workspace(workspace).site(site)
    from pipelines._audit.common.published import published_year
    from pipelines._audit.sealing.draft_diff import draft_diff, unread_inputs

    with published_year(paths, year) as published:
        found = draft_diff(published)
        waiting = unread_inputs(published)
    seal = found.filing.seal
    say_lines(
        [
            f"{site} {year}: the draft of {published.run_on} against revision {seal.revision}, "
            f"sealed on {seal.sealed_at:%Y-%m-%d} by {seal.sealed_by}",
            "",
        ]
    )
    _show_lines(found)
    for heading, texts in found.sections():
        say_lines(["", f"{heading}:", *(f"  {text}" for text in texts)])
    if published.status != "complete":
        say(f"\nThe draft is {published.status}, and cannot be sealed.", style="yellow")
    elif found.changes.year_has_moved:
        say(f'\nIf the draft is right: vocledger seal {site} {year} --reason "..."')
    if waiting:
        say(f"\n{waiting}", style="yellow")


def _show_lines(found: "DraftDiff") -> None:
    if not found.changes.year_has_moved:
        say("No change: every figure is as it was sealed, and so are the year's records.")
    elif not found.lines:
        say("No line has moved.")
    else:
        show_table(_HEADINGS, found.rows(), right=_HEADINGS[1:])
        say("\nWhy:")
        for line_id in found.lines:
            say_lines([f"  {line_id}", *(f"    {cause}" for cause in found.causes(line_id))])
