"""What was understood of a table, in the words that ``vocledger check`` shows."""

from collections.abc import Iterator

from pipelines._core.questions import quoted
from pipelines._ingest.parsing.doubts import Doubt, listed
from pipelines._ingest.parsing.files.containers import RawTable
from pipelines._ingest.parsing.layout.column_roles import named_column
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._settings.model.formats import ROW_RULES

_MOST_VALUES = 30
_SEPARATORS = {"\t": "tab", " ": "two spaces or more", "\n": "none (one column)"}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def understood_of(parts: list[TableReading], doubts: list[Doubt]) -> list[tuple[str, str]]:
    """List what was understood of a file's tables, each fact once."""
    values: dict[str, list[str]] = {}
    skipped: dict[str, int] = {}
    for part in parts:
        for label, value in _facts(part, {doubt.column for doubt in doubts}):
            if value not in values.setdefault(label, []):
                values[label].append(value)
        for what, count in part.reading.skipped.items():
            skipped[what] = skipped.get(what, 0) + count
    if names := [part.table.name for part in parts if part.table.name]:
        values["sheets"] = [listed(names, most=24)]
    if skipped:
        values["skipped"] = [f"{what}: {count}" for what, count in skipped.items()]
    return [(label, "; ".join(found[:_MOST_VALUES])) for label, found in values.items()]


def columns_of(parts: list[TableReading]) -> tuple[tuple[str, str, str], ...]:
    """List the field, header and unit of each column that is read."""
    columns = (
        (
            name,
            " + ".join(s.label for s in (slot, *slot.added)),
            slot.unit.name if slot.unit else "",
        )
        for part in parts
        for layout in _layouts(part)
        for name, slot in layout.slots.items()
    )
    return tuple(dict.fromkeys(columns))[:_MOST_VALUES]


def _layouts(part: TableReading) -> list[Layout]:
    return [*part.reading.header.layouts, *filter(None, part.reading.tags.values())]


def container_facts(table: RawTable) -> Iterator[tuple[str, str]]:
    yield "container", table.container
    if table.encoding:
        yield "encoding", table.encoding


def _facts(part: TableReading, asked: set[str | None]) -> Iterator[tuple[str, str]]:
    table, reading, header = part.table, part.reading, part.reading.header
    yield from container_facts(table)
    if table.encoding:
        yield "separator", _SEPARATORS.get(header.separator, quoted(header.separator))
    if header.service:
        yield "layout", header.service.name
    yield "header", "none" if header.header_line is None else f"line {header.header_line}"
    layouts = _layouts(part)
    for layout in layouts:
        yield from (("columns", column) for column in _columns(layout))
    read = {
        at for one in layouts for slot in one.slots.values() for at in (slot.position, *slot.parts)
    }
    deciding = {
        position
        for position, words in reading.tallies.items()
        if any(t.meaning != "count" for t in words.values() if not t.rows)
    }
    deciding |= {
        named_column(name, header).position
        for rule in ROW_RULES
        for name in getattr(reading.context.format, rule)
    }
    unread: dict[str, list[str]] = {}
    for at, name in enumerate(header.headers):
        if (name or f"#{at + 1}") in asked:
            unread.setdefault("columns in question", []).append(name or f"#{at + 1}")
        elif at in deciding:
            unread.setdefault("columns that choose rows", []).append(name or f"#{at + 1}")
        elif name and at not in read:
            unread.setdefault("harmless columns", []).append(name)
    yield from ((label, listed(names, most=60)) for label, names in unread.items())
    if reading.context.format.read_as:
        yield "read as", reading.context.format.read_as
    if other_tags := [tag for tag, layout in reading.tags.items() if not layout]:
        yield "tags not used", listed(other_tags)
    yield from _decisions(part)


def _columns(layout: Layout) -> Iterator[str]:
    for name, slot in layout.slots.items():
        yield f"{name} = {_described(slot)}"
    for name, value in layout.constants.items():
        column = layout.slots.get(layout.present_by)
        where = quoted(column.label) if column else listed(sorted(layout.tags or [])) or "all rows"
        yield f"{name} is {quoted(value)} for {where}"


def _described(slot: Slot) -> str:
    own = quoted(slot.label) + (f" in {slot.unit.name}" if slot.unit else "")
    return " + ".join([own, *map(_described, slot.added)])


def _decisions(part: TableReading) -> Iterator[tuple[str, str]]:
    reading = part.reading
    decided = reading.format_votes.result()
    for (asked, column), choice in decided.items():
        votes = reading.format_votes.votes[asked, column]
        if asked == "decimal sign" and any(
            votes[k] for k in votes if k.startswith(("POINT", "COMMA"))
        ):
            yield asked, quoted(choice[0])
        elif asked == "date order":
            yield asked, _ORDERS[choice]
        elif asked == "run-hours":
            yield asked, "meter readings" if choice == "meter_h" else "hours run per row"
        elif asked == "direction":
            yield asked, "by the amount's sign" if choice == "signed" else f"{choice}, by the name"
        elif asked == "newest first":
            clock = next(clock for clock in reading.clocks.values() if clock.label == column)
            winter = ", winter time all year" if decided.get(("winter time", column)) else ""
            yield "time zone", f"{clock.zone}{winter}"
            if choice:
                yield "order", asked
