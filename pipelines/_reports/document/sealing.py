"""What a sealed PDF says of its seal, and of the revision that it corrects."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from pipelines._emissions.schemes.titles import line_title
from pipelines._reports.document.context import KG_DECIMALS, DocumentContext
from pipelines._reports.document.model import Block, Cell, Column, Facts, Row, Stamp, Table


@dataclass(frozen=True)
class Sealing:
    """The fields of ``seal.json`` that the PDF prints."""

    mark: str
    revision: int
    sealed_at: datetime
    sealed_by: str
    reason: str | None
    replaces: str | None
    replaced_kg: Mapping[str, float | None] | None
    changed: Sequence[str]


def stamp(context: DocumentContext, sealing: Sealing | None) -> Stamp:
    say, status = context.wording, context.declaration.status
    if sealing is None:
        running = say("draft") if status == "complete" else f"{say('draft')} · {say(status)}"
        return Stamp("draft", running, say("draft"), say("draft_note"), [])
    day, revision = sealing.sealed_at.astimezone(context.facts.site.zone).date(), sealing.revision
    note = say("sealed_note", revision=revision, day=day, name=sealing.sealed_by)
    if sealing.reason:
        note += "\n" + say("labelled", label=say("reason"), value=sealing.reason)
    running = f"{say('sealed')} · {say('revision', revision=revision)} · {say.show(day)}"
    changes = list(_changes(context, sealing)) if sealing.replaces else []
    return Stamp(sealing.mark, running, say("sealed"), note, changes)


def _changes(context: DocumentContext, sealing: Sealing) -> Iterator[Block]:
    say, before = context.filed, sealing.replaced_kg
    pairs = [(say("replaces"), f"{say('sha256')} {sealing.replaces}")]
    if sealing.changed:
        titles = (say.log(name) or say(name) for name in sealing.changed)
        pairs.append((say("changed_inputs"), ", ".join(titles)))
    if before is None:
        pairs.append((say("lines"), say("replaced_unread")))
    yield Facts(tuple(pairs))
    if before is None:
        return
    total_kg = context.declaration.totals.voc_kg
    now = {line.id: float(line.voc_kg) for line in context.declaration.lines}
    rows = [
        _row(context, name, now.get(name, 0), before.get(name, 0))
        for name in {**now, **before}
        if name != "total"
    ]
    rows = [row for row in rows if row.cells[1].text != row.cells[2].text]
    _, *figures = _row(context, "", total_kg, before.get("total")).cells
    rows.append(Row((Cell(say.quantity(total_kg)), *figures), "total"))
    # This revision's figure comes first: verify takes the one after a label as the declared one.
    revisions = (say("revision", revision=n) for n in (sealing.revision, sealing.revision - 1))
    columns = (
        *context.columns("source"),
        *(Column(f"{each} [kg]", True) for each in revisions),
        *context.columns("difference#kg"),
    )
    yield Table("corrected", "", columns, tuple(rows))


def _row(context: DocumentContext, line_id: str, now_kg: float, before_kg: float | None) -> Row:
    say, before_kg = context.wording, math.nan if before_kg is None else before_kg
    title = say.titles.get(line_id) or say.show(line_title(line_id))
    if len(context.declaration.sections) > 1 and (own := say.titles.get(line_id.split("/")[0])):
        title += f" ({own})"
    change_kg = float(now_kg) - before_kg
    change = Cell() if math.isnan(change_kg) else Cell(say.signed(change_kg, KG_DECIMALS))
    return Row((Cell(title), context.mass(float(now_kg)), context.mass(before_kg), change))
