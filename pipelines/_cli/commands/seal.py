"""``vocledger seal``."""

import getpass
from typing import Annotated

import typer

from pipelines._cli.commands.explain import SiteArgument, YearArgument
from pipelines._cli.common.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.common.summary import show_findings
from pipelines._cli.common.terminal import progress, say
from pipelines._core.errors import UserError
from pipelines._core.workspace import Workspace


def seal(
    site: SiteArgument,
    year: YearArgument,
    workspace: WorkspaceOption = CURRENT_FOLDER,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who seals it. Default: your user name.")
    ] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why a sealed year is corrected.")
    ] = None,
) -> None:
    """Freeze a complete year, with its raw files, as a bundle that anyone can verify."""
    paths = Workspace(workspace).site(site)
    from pipelines._audit.common.wording import kilograms
    from pipelines._audit.sealing.seal import seal_year

    with progress(f"{site} {year}"):
        sealed = seal_year(paths, year, _clean_text(by) or _user_name(), _clean_text(reason))
    record = sealed.seal
    say(f"Sealed {site} {year} as revision {record.revision}.", style="bold")
    say(f"Total:       {kilograms(sealed.declaration['total_voc_kg'])} kg VOC")
    say(f"Sealed by:   {record.sealed_by}, {record.sealed_at:%Y-%m-%d %H:%M} UTC")
    say(f"Raw files:   {len(record.inputs):,}, from which alone the year was computed again")
    say(f"Bundle:      {sealed.path.resolve()}")
    say(f"Fingerprint: {sealed.fingerprint}")
    findings = sealed.declaration["findings"]
    if warnings := [f for f in findings if f["severity"] == "warning" or f["waived"]]:
        say("\nSealed with these warnings and waivers, which the declaration prints:")
        show_findings(warnings)
    say("\nQuote the fingerprint in the cover letter: it is the SHA-256 of the bundle.")


def _clean_text(text: str | None) -> str | None:
    """Normalise an option's whitespace and replace characters that UTF-8 cannot encode.

    A terminal with another encoding can pass such characters.
    """
    return " ".join((text or "").encode(errors="replace").decode().split()) or None


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise UserError('This user has no name. Say who seals it with --by "...".') from None
