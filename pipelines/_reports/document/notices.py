"""What a signer must know first: open findings, and all that the operator has overruled."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipelines._core.findings import Finding
from pipelines._emissions.schemes.titles import factor_title
from pipelines._reports.document.context import KG_DECIMALS, DocumentContext
from pipelines._reports.document.findings import TONES, place_of
from pipelines._reports.document.model import Notice, Tone
from pipelines._reports.document.wording import Wording
from voc_formulas import Setting

_LONGEST_ROW = 120
_SLIGHT_SHARE = 0.001
_NOTES_SHOWN = {"row-excluded": "exclusion", "rows-skipped": "skipped", "idle-stated": "idle"}
_OWN_FACTOR = re.compile(r"factors\[(\d+)\]\.value")
# Stated hot days stand beside the total already.
_STATED_WEATHER = re.compile(r"years\.\d+\.weather\.(?!hot_days)\w+")


def open_notices(context: DocumentContext, say: Wording) -> list[Notice]:
    """Group the open blocking findings and warnings by code, the gravest first."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in context.declaration.findings:
        if finding.severity != "note" and finding.waiver_reason is None:
            groups.setdefault((finding.severity, finding.code), []).append(finding)
    notices, slight_kg = [], _SLIGHT_SHARE * context.declaration.totals.known_voc_kg
    for group in sorted(groups.values(), key=lambda g: (not g[0].blocks, -_stake_kg(g))):
        group.sort(key=lambda finding: -abs(finding.voc_kg or 0))
        texts = [say.show(finding.text) for finding in group]
        severity = group[0].severity
        notice = _notice(say, TONES[severity], say(severity), group, texts)
        if group[0].code == "large-assumption":
            # Their texts name the equipment, and their kg overlap.
            notice = replace(notice, places=[], stake=_stake(say, [group[0].voc_kg]))
        # A sealed year's figures may have moved although its total has not.
        is_weighed = all(f.voc_kg is not None and f.code != "changed-since-seal" for f in group)
        is_slight = severity == "warning" and is_weighed and _stake_kg(group) < slight_kg
        notices.append(replace(notice, is_slight=is_slight))
    return notices


def accepted_notices(context: DocumentContext, say: Wording) -> Iterator[Notice]:
    """Yield each waiver with what it dropped, the rows left out, idle time and stated values."""
    findings = context.declaration.findings
    waived: dict[tuple[str | None, str], list[Finding]] = {}
    for finding in findings:
        if finding.waiver_reason is not None:
            waived.setdefault((finding.waiver_reason, finding.code), []).append(finding)
    for (reason, _), group in waived.items():
        texts = [say("waived", reason=reason, what=each) for each in _dropped(say, group)]
        yield _notice(say, "warn", say("waiver"), group, texts)
    for code, label in _NOTES_SHOWN.items():
        if group := [f for f in findings if f.code == code and f.waiver_reason is None]:
            yield _notice(say, "", say(label), group, [_note(say, f) for f in group])
    yield from _measured(context)
    yield from _stated(context)


def _note(say: Wording, finding: Finding) -> str:
    if finding.code == "row-excluded" and finding.row:
        reason = dict(finding.text.values).get("reason", "")
        return say("with_reason", what=finding.row[:_LONGEST_ROW], reason=reason)
    return say.show(finding.text)


def _measured(context: DocumentContext) -> Iterator[Notice]:
    """Yield the measurements that replace a calculation, with the kg by which they differ."""
    say, entries = context.wording, []
    for line in context.declaration.lines:
        if line.replaced_voc_kg is not None:
            text = say(
                "replaced_by_measurement",
                line=line.title,
                measured=context.mass(line.voc_kg).text,
                calculated=context.mass(line.replaced_voc_kg).text,
                reference=line.reference or "",
            )
            entries.append(((line.voc_kg - line.replaced_voc_kg).value, text))
    if entries:
        entries.sort(key=lambda entry: -abs(entry[0] or 0))
        stake = _stake(say, [kg for kg, _ in entries])
        yield Notice("", say("measurement"), [], [text for _, text in entries], stake)


def _stated(context: DocumentContext) -> Iterator[Notice]:
    """Yield the site's own factors and stated weather, where a declared line uses them."""
    say, steps, site = context.wording, context.steps, context.facts.site
    texts: dict[str, dict[str, str]] = {"own_factor": {}, "own_weather": {}}
    for number in steps.below(steps.number(line.voc_kg) for line in context.declaration.lines):
        node = steps[number].node
        if not isinstance(node.source, Setting):
            continue
        key = node.source.key
        if found := _OWN_FACTOR.fullmatch(key):
            own = site.factors[int(found[1])]
            kind, title, reason = "own_factor", say.show(factor_title(own.id)), own.reference
        elif _STATED_WEATHER.fullmatch(key):
            kind, title, reason = "own_weather", say.quantity(node), ""
        else:
            continue
        text = say("labelled", label=title, value=f"{say.given(node)}\u00a0{node.unit}".strip())
        texts[kind][key] = say("with_reason", what=text, reason=reason) if reason else text
    yield from (
        Notice("", say(kind), [], [*own.values()], "") for kind, own in texts.items() if own
    )


def _dropped(say: Wording, group: list[Finding]) -> list[str]:
    if group[0].code == "rejected-row":
        rows = " | ".join(finding.row[:_LONGEST_ROW] for finding in group[:3] if finding.row)
        return [say("rows_dropped", count=sum(map(_row_count, group)), rows=rows or "…")]
    if group[0].code == "unreadable-file":
        return [say("files_dropped", count=len(group))]
    return [say.show(finding.text) for finding in group]


def _row_count(finding: Finding) -> int:
    """Return 1, or the count of the finding that stands for all of a file's further rows."""
    count = dict(finding.text.values).get("count") if finding.line is None else 1
    return count if isinstance(count, int) else 1


def _stake_kg(group: list[Finding]) -> float:
    return sum(abs(finding.voc_kg or 0) for finding in group)


def _notice(say: Wording, tone: Tone, label: str, group: list[Finding], texts: list[str]) -> Notice:
    places = [place for place in dict.fromkeys(place_of(say, f) for f in group) if place]
    return Notice(tone, label, places, texts, _stake(say, [f.voc_kg for f in group]))


def _stake(say: Wording, masses_kg: list[float | None]) -> str:
    known = [abs(kg) for kg in masses_kg if kg is not None]
    stake = f"{say.rounded(sum(known), KG_DECIMALS)}\u00a0kg" if known else ""
    return f"{stake}\u00a0+\u00a0?" if 0 < len(known) < len(masses_kg) else stake
