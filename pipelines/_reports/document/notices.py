"""What a signer must know first: open findings, waivers, excluded rows and idle time."""

from collections.abc import Iterator

from pipelines._core.findings import Finding
from pipelines._reports.document.context import KG_DECIMALS, DocumentContext
from pipelines._reports.document.findings import TONES, place_of
from pipelines._reports.document.model import Notice, Tone

_LONGEST_ROW = 120


def open_notices(context: DocumentContext) -> list[Notice]:
    """Group the open blocking findings and warnings by code, the gravest first."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in context.declaration.findings:
        if finding.severity != "note" and finding.waiver_reason is None:
            groups.setdefault((finding.severity, finding.code), []).append(finding)
    say, notices = context.wording, []
    for group in sorted(groups.values(), key=lambda g: (not g[0].blocks, -_stake_kg(g))):
        group.sort(key=lambda finding: -abs(finding.voc_kg or 0))
        # A question's answers follow on further lines, and stand in the appendix.
        texts = [say.show(finding.text).partition("\n")[0] for finding in group]
        severity = group[0].severity
        notices.append(_notice(context, TONES[severity], say(severity), group, texts))
    return notices


def accepted_notices(context: DocumentContext) -> Iterator[Notice]:
    """Yield each waiver with what it dropped, then the excluded rows and the idle time."""
    say, findings = context.wording, context.declaration.findings
    waived: dict[tuple[str | None, str], list[Finding]] = {}
    for finding in findings:
        if finding.waiver_reason is not None:
            waived.setdefault((finding.waiver_reason, finding.code), []).append(finding)
    for (reason, _), group in waived.items():
        texts = [say("waived", reason=reason, what=each) for each in _dropped(context, group)]
        yield _notice(context, "warn", say("waiver"), group, texts)
    for code, label in (("row-excluded", say("exclusion")), ("idle-stated", say("idle"))):
        if group := [f for f in findings if f.code == code and f.waiver_reason is None]:
            yield _notice(context, "", label, group, [say.show(each.text) for each in group])


def _dropped(context: DocumentContext, group: list[Finding]) -> list[str]:
    say = context.wording
    if group[0].code == "rejected-row":
        rows = " | ".join(finding.row[:_LONGEST_ROW] for finding in group[:3] if finding.row)
        return [say("rows_dropped", count=sum(map(_row_count, group)), rows=rows or "…")]
    if group[0].code == "unreadable-file":
        return [say("files_dropped", count=len(group))]
    return [say.show(finding.text).partition("\n")[0] for finding in group]


def _row_count(finding: Finding) -> int:
    """Return 1, or the count of the finding that stands for all of a file's further rows."""
    count = dict(finding.text.values).get("count") if finding.line is None else 1
    return count if isinstance(count, int) else 1


def _stake_kg(group: list[Finding]) -> float:
    return sum(abs(finding.voc_kg or 0) for finding in group)


def _notice(
    context: DocumentContext, tone: Tone, label: str, group: list[Finding], texts: list[str]
) -> Notice:
    places = [place for place in dict.fromkeys(place_of(context, f) for f in group) if place]
    known = [finding for finding in group if finding.voc_kg is not None]
    stake = f"{context.wording.rounded(_stake_kg(known), KG_DECIMALS)}\u00a0kg" if known else ""
    if known and len(known) < len(group):
        stake += "\u00a0+\u00a0?"
    return Notice(tone, label, places, texts, stake)
