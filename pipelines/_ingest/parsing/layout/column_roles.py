"""Tells by its header what a column is that no field reads."""

from typing import Literal

from pipelines._ingest.parsing.doubts import UnreadableError, listed
from pipelines._ingest.parsing.layout.columns import Slot, position_of
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_row import TableHeader
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES
from pipelines._ingest.sources.row_words import has_word, is_only

Role = Literal[
    "party", "harmless", "compartment", "remark", "description",
    "cancelled", "status", "site", "message", "type", "other",
]  # fmt: skip
HARMLESS: tuple[Role, ...] = ("party", "harmless", "compartment", "remark")
# The first list that has a word of the header decides: a "customer status" is about the customer.
_ROLES: tuple[tuple[str, Role], ...] = (
    ("cancelled", "cancelled"),
    ("reversal", "cancelled"),
    ("parties", "party"),
    ("harmless", "harmless"),
    ("remarks", "remark"),
    ("statuses", "status"),
    ("compartments", "compartment"),
    ("references", "harmless"),
    ("types", "type"),
    ("messages", "message"),
    ("descriptions", "description"),
)


def column_roles(header: TableHeader, context: ReadingContext) -> dict[Slot, Role]:
    """Give a role to each column whose words may say that a row does not count."""
    fields = context.vocabulary.fields
    read = {at: name for name, slot in header.slots for at in (slot.position, *slot.parts)}
    is_long = header.layouts[0].is_long
    roles: dict[Slot, Role] = {}
    for at, text in enumerate(header.headers):
        name = read.get(at)
        if name is None or name in ("status", "note"):
            roles[Slot(at, text)] = "harmless" if is_long else _role(text, context.source)
        elif name == "direction" or fields[name].kind in ("text", "product"):
            roles[Slot(at, text)] = "harmless"
    return roles


def _role(header: str, source: str) -> Role:
    if source in MOVEMENT_SOURCES and is_only(header, "sites"):
        return "site"
    if source in ("vru", "valve_events") and is_only(header, "messages"):
        return "message"
    return next((role for words, role in _ROLES if has_word(header, words)), "other")


def named_column(name: str, header: TableHeader) -> Slot:
    """Find the column that a row rule of ``[[formats]]`` names, by header or as "#3"."""
    is_position = name.startswith("#") and name[1:].isdecimal()
    position = position_of(int(name[1:]) if is_position else name, header.headers)
    if position is None:
        raise UnreadableError("no-such-column", value=name, columns=listed(header.headers))
    return Slot(position, header.headers[position])
