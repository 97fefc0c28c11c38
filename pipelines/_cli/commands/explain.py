"""``vocledger explain``."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines._cli.options import CURRENT_FOLDER, WorkspaceOption
from pipelines._cli.terminal import console, plain, say
from pipelines._core.errors import UserError
from pipelines._core.workspace import Workspace

if TYPE_CHECKING:
    from pipelines._audit.published import Published

SiteArgument = Annotated[str, typer.Argument(metavar="SITE", help="The site's folder name.")]
YearArgument = Annotated[int, typer.Argument(metavar="YEAR", help="A published year.")]
# Python indents JSON ten times slower than it writes it plain.
_INDENTED_UP_TO_BYTES = 300_000


def explain(
    site: SiteArgument,
    year: YearArgument,
    line: Annotated[
        str | None,
        typer.Argument(
            metavar="[LINE]",
            help="A line such as gasoline/tank/5, a section or a limit. Default: the total.",
        ),
    ] = None,
    workspace: WorkspaceOption = CURRENT_FOLDER,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    whole: Annotated[bool, typer.Option("--all", help="Shorten nothing.")] = False,
    rows: Annotated[
        bool, typer.Option("--rows", help="Add the cited lines, from the archive.")
    ] = False,
    benzene: Annotated[bool, typer.Option("--benzene", help="The benzene, not the VOC.")] = False,
    row: Annotated[
        str | None,
        typer.Option(metavar="FILE:LINE", help="The other way: what became of this log line."),
    ] = None,
) -> None:
    """Trace a declared figure down to file and line, or a log line up to its figures."""
    from pipelines._audit.published import published_year

    if row is not None and line is not None:
        raise UserError("Give a declared line or --row, not both.")
    with published_year(Workspace(workspace).site(site), year) as published:
        if row is not None:
            _explain_row(published, row, as_json=as_json)
            return
        from pipelines._audit.explain.tree import add_raw_text, explanation
        from pipelines._audit.explain.tree_text import tree_text

        explained = explanation(published, line or "total", benzene=benzene)
        if rows:
            add_raw_text(explained.tree, published.paths)
        if as_json:
            _print_json(explained.tree)
            return
        say(f"{site} {year}, {published.status}: {explained.title}", style="bold")
        say(f"As published on {published.run_on}. Later edits count from the next run.\n")
        say_lines(tree_text(explained, whole=whole or rows))


def _explain_row(published: "Published", typed: str, *, as_json: bool) -> None:
    from pipelines._audit.explain.row_place import row_place
    from pipelines._audit.explain.row_usage import fate_text, row_fates, row_findings

    place = row_place(published, typed)
    (fates, more), findings = row_fates(published, place), row_findings(published, place)
    if as_json:
        first, *others = map(asdict, fates)
        where = {"file": place.file, "sheet": place.sheet, "line": place.line}
        _print_json(where | first | {"findings": findings, "other_versions": others})
    else:
        say_lines(fate_text(place, fates, more, findings))


def say_lines(lines: Iterable[str]) -> None:
    """Print many lines quickly, without styling.

    Line breaks within a line become spaces, so that user text cannot forge a line.
    """
    file = console().file
    file.writelines(plain(line).plain.replace("\n", " ") + "\n" for line in lines)
    file.flush()


def _print_json(content: object) -> None:
    text = json.dumps(content)
    print(text if len(text) > _INDENTED_UP_TO_BYTES else json.dumps(content, indent=2))
