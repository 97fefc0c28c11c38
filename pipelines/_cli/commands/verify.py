"""``vocledger verify``."""

import re
from pathlib import Path
from typing import Annotated

import typer

from pipelines._cli.commands.explain import say_lines
from pipelines._cli.common.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.common.terminal import progress, say, show_table
from pipelines._core.errors import UserError


def verify(
    bundle: Annotated[Path, typer.Argument(metavar="BUNDLE", help="A sealed zip file.")],
    workspace: WorkspaceOption = CURRENT_FOLDER,
    fingerprint: Annotated[
        str | None, typer.Option(metavar="SHA256", help="The one that the cover letter quotes.")
    ] = None,
) -> None:
    """Check a bundle's hashes, compute its year again and compare its reports with that."""
    quoted = None if fingerprint is None else _fingerprint(fingerprint)
    path = bundle if bundle.exists() else workspace / bundle
    if not path.is_file():
        raise UserError(f"There is no file {bundle}. Name a bundle, like sealed/SITE/2023-r1.zip.")
    from pipelines._audit.sealing import verdict_text
    from pipelines._audit.sealing.verification import verify_bundle

    with progress(path.name):
        result = verify_bundle(path, quoted)
    say_lines(verdict_text.identity(result, quoted))
    if result.comparison:
        say()
        headings = ("Line", "Sealed kg", "Recomputed kg", "")
        show_table(headings, verdict_text.line_rows(result.comparison), right=headings[1:3])
    say_lines(verdict_text.details(result, quoted))
    colour = {"verified": "green", "corrected": "yellow"}.get(result.verdict, "red")
    say()
    say(verdict_text.conclusion(result, quoted), style=f"bold {colour}")
    raise typer.Exit(0 if result.verdict == "verified" else 1)


def _fingerprint(typed: str) -> str:
    digits = re.sub(r"^sha-?256|[\s:-]", "", typed.strip().lower())
    if not re.fullmatch(r"[0-9a-f]{64}", digits):
        raise UserError(f"--fingerprint {typed!r} is no SHA-256. Give all its 64 digits, 0 to f.")
    return digits
