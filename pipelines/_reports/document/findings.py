"""Presents findings, assumptions, waivers and excluded rows as tables."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._reports.document.context import DocumentContext, without_empty_columns
from pipelines._reports.document.model import Cell, Row, Table, Tone
from pipelines._reports.document.wording import Wording

TONES: dict[str, Tone] = {"blocking": "bad", "warning": "warn", "note": "quiet"}
_MOST_OF_A_KIND = {"findings": 20, "waivers": 20, "assumptions": 300, "exclusions": 600}
_LONGEST_ROW = 200
_MOST_NAMED_TOGETHER = 40
_COLUMNS = {
    "findings": ("severity", "place", "finding"),
    "assumptions": ("assumption",),
    "waivers": ("place", "finding", "reason"),
    "exclusions": ("place", "row", "reason"),
}


def finding_tables(context: DocumentContext) -> Iterator[Table]:
    for name, columns in _COLUMNS.items():
        if findings := [f for f in context.declaration.findings if _table_of(f) == name]:
            if name == "assumptions":
                findings = list(_merged(context, findings))
            rows = tuple(_rows(context, name, findings))
            yield without_empty_columns(
                Table(name, context.wording(name), context.columns(*columns), rows)
            )


def _table_of(finding: Finding) -> str:
    if finding.waiver_reason is not None:
        return "waivers"
    by_code = {"default-applied": "assumptions", "row-excluded": "exclusions"}
    return by_code.get(finding.code, "findings")


def _merged(context: DocumentContext, findings: list[Finding]) -> Iterator[Finding]:
    """Yield one assumption for those that differ only in their value ``what``, the equipment."""
    groups: dict[object, list[Finding]] = {}
    for place, finding in enumerate(findings):
        text = finding.text
        rest = tuple(pair for pair in text.values if pair[0] != "what")
        key = place if len(rest) == len(text.values) else (text.key, rest, text.further)
        groups.setdefault(key, []).append(finding)
    for group in groups.values():
        if len(group) == 1:
            yield group[0]
            continue
        text = group[0].text
        names = [context.wording.show(dict(f.text.values)["what"]) for f in group]
        for start in range(0, len(names), _MOST_NAMED_TOGETHER):
            named = ", ".join(names[start : start + _MOST_NAMED_TOGETHER])
            values = dict(text.values) | {"what": named}
            yield replace(group[0], text=Text(text.key, *text.further, **values))


def _rows(context: DocumentContext, name: str, findings: list[Finding]) -> Iterator[Row]:
    kinds: dict[object, list[Finding]] = {}
    for finding in findings:
        kinds.setdefault((finding.severity, finding.code, finding.waiver_reason), []).append(
            finding
        )
    for alike in kinds.values():
        most = _MOST_OF_A_KIND["assumptions" if alike[0].code == "idle-stated" else name]
        for finding in alike[:most]:
            cells = _cells(context, finding)
            yield Row(tuple(cells[column] for column in _COLUMNS[name]))
        if len(alike) > most:
            more = context.cell(Text("report.more_findings", count=len(alike) - most))
            cells = _cells(context, alike[0]) | {"place": Cell()}
            cells |= dict.fromkeys(("finding", "assumption", "row"), more._replace(tone="quiet"))
            yield Row(tuple(cells[column] for column in _COLUMNS[name]))


def _cells(context: DocumentContext, finding: Finding) -> dict[str, Cell]:
    message = context.cell(finding.text)
    return {
        "severity": Cell(context.wording(finding.severity), tone=TONES[finding.severity]),
        "place": Cell(place_of(context.wording, finding), filed=place_of(context.filed, finding)),
        "finding": message,
        "assumption": message,
        "row": context.cell((finding.row or "")[:_LONGEST_ROW]),
        "reason": context.cell(finding.waiver_reason or dict(finding.text.values).get("reason")),
    }


def place_of(say: Wording, finding: Finding) -> str:
    if finding.file:
        return say.place(finding.file, finding.sheet, finding.line)
    return say.subject(finding.subject or "")
