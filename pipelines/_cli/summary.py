"""The closing table of totals and findings, read back from what was published."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from pipelines._cli.terminal import COLOURS, plain, say, show_table
from pipelines._core.errors import Failure
from pipelines._core.published import read_declaration
from pipelines._core.workspace import SitePaths, Workspace

_MOST_REPORTS_NAMED = 3
_FIGURES = ("Total VOC kg", "Mean kg/h", "Hot days", "Blocking", "Warnings", "Notes")
_SHOWN_PER_CODE = 3
UNFINISHED = Failure("It ended without a result.")


@dataclass
class Outcome:
    """The result of one site's run."""

    paths: SitePaths
    years: list[int]
    """Those that it is to publish."""
    failure: Failure | None = UNFINISHED
    """None only once the run is known to have succeeded."""


def show_summary(workspace: Workspace, outcomes: list[Outcome]) -> bool:
    """Print the findings, totals and report paths. Returns whether no year is incomplete."""
    succeeded = [outcome for outcome in outcomes if not outcome.failure]
    published = [read_declaration(each.paths, year) for each in succeeded for year in each.years]
    if published:
        for declaration in published:
            show_open_findings(declaration)
        rows = [_row(declaration) for declaration in published]
        rows += [[o.paths.id, "", "failed"] for o in outcomes if o.failure]
        show_table(("Site", "Year", "Status", *_FIGURES), rows, right=_FIGURES)
        say()
        for declaration in published:
            if sentence := outlook_sentence(declaration):
                say(f"{declaration['site']} {declaration['year']}: {sentence}")
        newest = {declaration["site"]: declaration for declaration in published}
        for latest in newest.values() if len(newest) <= _MOST_REPORTS_NAMED else ():
            folder = workspace.reports_dir / latest["site"] / str(latest["year"])
            say(f"Report:    {(folder / 'declaration.html').resolve()}")
        say(f"All years: {(workspace.reports_dir / 'index.html').resolve()}")
    for outcome in outcomes:
        show_outdated_files(outcome.paths)
    return all(declaration["status"] != "incomplete" for declaration in published)


def show_outdated_files(paths: SitePaths) -> None:
    from pipelines._core.files.pending_files import outdated_warning

    if warning := outdated_warning(paths):
        say(f"{paths.id}: {warning}", style=COLOURS["warning"])


def outlook_sentence(declaration: dict[str, Any]) -> str | None:
    if not (outlook := declaration.get("outlook")):
        return None
    if outlook["note_en"]:
        return str(outlook["note_en"])
    kg = "{p50:,.0f} kg (p10 to p90: {p10:,.0f} to {p90:,.0f})".format(**outlook["total_voc_kg"])
    chances = (
        f"; {x['chance']:.0%} chance of passing {x['id']}" for x in outlook["limits"] if x["chance"]
    )
    return f"by the year's end about {kg}{''.join(list(chances)[:_SHOWN_PER_CODE])}."


def _row(declaration: dict[str, Any]) -> list[object]:
    counts = Counter(f["severity"] for f in declaration["findings"] if not f["waived"])
    figures = (
        (declaration["total_voc_kg"], ",.1f"),
        (declaration["mean_voc_kg_h"], ".3f"),
        (declaration["weather"]["hot_days"], "d"),
    )
    return [
        *(declaration[key] for key in ("site", "year", "status")),
        *("unknown" if value is None else format(value, form) for value, form in figures),
        *(counts[severity] for severity in ("blocking", "warning", "note")),
    ]


def show_open_findings(declaration: dict[str, Any]) -> None:
    """Print open blocking findings and warnings; notes and waived ones need no action."""
    findings = [f for f in declaration["findings"] if f["severity"] != "note" and not f["waived"]]
    if findings:
        say(f"{declaration['site']} {declaration['year']}", style="bold")
        show_findings(findings)
        say()


def show_findings(findings: list[dict[str, Any]]) -> None:
    """Print the first few findings of each code, and count the rest."""
    seen: Counter[str] = Counter()
    for finding in findings:
        seen[finding["code"]] += 1
        if seen[finding["code"]] <= _SHOWN_PER_CODE:
            severity, message = finding["severity"], finding["message_en"]
            if finding["waived"]:
                severity, message = "waived", f"{message} Reason: {finding['waiver_reason']}"
            show_finding(severity, finding["code"], _place(finding), message)
    for code, count in seen.items():
        if count > _SHOWN_PER_CODE:
            say(f"  ... and {count - _SHOWN_PER_CODE} more of {code}, in the report")


def show_finding(severity: str, code: str, place: str, message: str) -> None:
    say(" ", plain(severity, COLOURS.get(severity, "")), f"{code}{place and ', '}{place}:", message)


def _place(finding: dict[str, Any]) -> str:
    sheet = finding["sheet"] and f"sheet {finding['sheet']}"
    line = finding["line"] and f"line {finding['line']}"
    return ", ".join(filter(None, (finding["file"], sheet, line)))
