"""The coverage of the logs, as a calendar picture and as a table."""

from pipelines._activity.model.completeness import Coverage, MonthStatus
from pipelines._core.i18n.text import Text
from pipelines._reports.document.context import DocumentContext
from pipelines._reports.document.model import Cell, Column, Figure, Row, Table
from pipelines._reports.document.pictures.canvas import (
    ALARM,
    INK,
    WIDTH,
    Canvas,
    fitted,
    text_width,
)

# Each has a sign too, for a page in black and white.
_STYLES: dict[MonthStatus, tuple[str, str]] = {
    "logged": ("#c3d8e7", ""),
    "summed": ("#cfe3d7", "Σ"),
    "stated": ("#ddd6ec", "T"),
    "quiet": ("#eef1f4", "0"),
    "idle": ("#f7e3c8", "="),
    "out-of-service": ("#d9dcdf", "–"),
    "gap": (ALARM, "!"),
}
# With more, the signature below would often leave the page before it nearly empty.
_MOST_ROWS = 30
_TOP, _ROW_HEIGHT, _WIDEST_TITLE = 20, 15, 190


def coverage_figure(context: DocumentContext) -> Figure | None:
    """Draw a row for each series and a cell for each month. Of many, the most doubtful stay."""
    say, rows = context.wording, context.facts.coverage()
    if not rows:
        return None
    kept = sorted(rows, key=_rank)[:_MOST_ROWS]
    shown = {_title(context, row): row for row in rows if row in kept}
    left = min(max(map(text_width, shown)) + 8, _WIDEST_TITLE)
    canvas, slot = Canvas(), (WIDTH - left) / 12
    for place in range(12):
        canvas.text(left + slot * (place + 0.5), 13, say.month(place + 1)[0].upper(), "middle")
    for number, (title, row) in enumerate(shown.items()):
        y = _TOP + _ROW_HEIGHT * number
        canvas.text(0, y + 11, fitted(title, left - 4), fill=INK)
        for place, month in enumerate(row.months):
            (fill, sign), x = _STYLES[month.status], left + slot * place
            tip = f"{title}, {say.month(month.month)}: {_status(context, month.status)}"
            canvas.box(x, y, (slot - 1.5, _ROW_HEIGHT - 1.5), fill, tip)
            ink = "#ffffff" if month.status == "gap" else INK
            canvas.text(x + slot / 2 - 1, y + 11, sign or str(month.record_days), "middle", ink)
    present = {month.status for row in kept for month in row.months}
    legend = [
        (fill, f"{sign} {_status(context, status)}".strip())
        for status, (fill, sign) in _STYLES.items()
        if status in present
    ]
    if any(row.witness for row in kept):
        legend.append(("#ffffff", f"✓ {say.show(Text('totals.has_witness'))}"))
    title, more = say.show(Text("completeness.title")), len(rows) - len(kept)
    note = say.show(Text("completeness.more_rows", count=more)) if more else ""
    return Figure(
        "coverage", title, canvas.svg(_TOP + _ROW_HEIGHT * len(shown), title), legend, note
    )


def coverage_table(context: DocumentContext) -> Table:
    """Tabulate each month's days with records, or else its status."""
    say, months = context.wording, range(1, context.facts.period.last_day.month + 1)
    columns = (*context.columns("place"), *(Column(say.month(month), True) for month in months))
    rows = tuple(
        Row(
            (
                Cell(_title(context, row)),
                *(
                    context.cell(m.record_days, 0)
                    if m.status == "logged"
                    else Cell(_status(context, m.status))
                    for m in row.months
                ),
            )
        )
        for row in context.facts.coverage()
    )
    return Table("coverage", say.show(Text("completeness.title")), columns, rows)


def _rank(row: Coverage) -> tuple[bool, bool, bool]:
    """Rank gaps first, then series without any record, then those that are not a tank's flow."""
    has_gap = any(month.status == "gap" for month in row.months)
    return not has_gap, any(month.record_days for month in row.months), bool(row.direction)


def _title(context: DocumentContext, row: Coverage) -> str:
    name = context.wording.subject(row.subject or row.source)
    if row.direction:
        name = context.wording.show(Text(f"completeness.{row.direction}", name=name))
    return f"{name} ✓" if row.witness else name


def _status(context: DocumentContext, status: MonthStatus) -> str:
    return context.wording.show(Text(f"completeness.status_{status}"))
