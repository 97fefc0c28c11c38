"""What the reader cannot decide or read, and the ``[[formats]]`` keys that would settle it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from pipelines._core.i18n.text import Text, Value, catalog
from pipelines._core.questions import About, quoted

MEGABYTE = 1 << 20
MOST_FILE_BYTES = 4096 * MEGABYTE
MOST_WORKBOOK_BYTES = 512 * MEGABYTE
MOST_SHEET_CELLS = 20_000_000
MOST_LINE_BYTES = MEGABYTE
MOST_EMPTY_LINES = 3_000_000
MOST_COLUMNS = 2000
MOST_MEMBERS = 5000
MOST_PACKING_RATIO = 500


@dataclass(frozen=True)
class Choice:
    reading: Text
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Doubt:
    text: Text
    column: str | None
    choices: Sequence[Choice]
    about: About | None = None
    """Where the choices do not show it."""
    word: str | None = None
    parts: Sequence["Doubt"] = ()
    headings: tuple[str, ...] = ()
    """Of its table."""


def field_label(name: str) -> Text | str:
    """Name a field in the user's language."""
    return _first_of(f"web_label.{name}", f"quantity.{name}", f"reading.field-{name}") or name


def value_label(field: str, value: str) -> Text | str:
    """Name a value of a field in the user's language. An id or a site's own name stays as it is."""
    if field in ("tank", "unit", "rack", "stack", "station"):
        return value
    own = {"product": "product.", "arrival": "france.", "component": "sme.component_"}
    start = own.get(field, f"reading.{field}-")
    return _first_of(start + value, f"web_choice.{value}") or value


def _first_of(*keys: str) -> Text | None:
    return next((Text(key) for key in keys if key in catalog()), None)


def read_as(reading: str) -> Choice:
    """Offer a value of ``read_as``."""
    return Choice(Text(f"reading.as-{reading}"), {"read_as": reading})


def constant_choice(field: str, value: str) -> Choice:
    """Offer one value of a field for all rows."""
    text = Text("reading.all-rows-are", field=field_label(field), value=value_label(field, value))
    return Choice(text, {"constants": {field: value}})


def unit_text(unit: str) -> Text:
    return Text("reading.unit-is", unit=value_label("value_unit", unit.replace("m3", "m³")))


def direction_choices(column: str, words: Sequence[str], **settings: Any) -> list[Choice]:
    """Offer two words as in and out, either way round."""
    return [
        Choice(
            Text("reading.as-directions", column=column, inward=inward, outward=outward),
            {**settings, "words": {inward: "in", outward: "out"}},
        )
        for inward, outward in permutations(words)
    ]


class UnreadableError(Exception):
    """A file or sheet cannot be read. ``key`` names a sentence of ``reading.toml``.

    With ``choices``, it is a question about ``column``.
    """

    def __init__(
        self,
        key: str,
        /,
        *,
        choices: Sequence[Choice] = (),
        column: str | None = None,
        at_line: int | None = None,
        **values: Value,
    ) -> None:
        super().__init__(key)
        self.line = at_line
        self.doubt = Doubt(Text(f"reading.{key}", column=column, **values), column, choices)
        self.holds_no_records = key == "not-a-table"
        """True for notes or a picture, which may lie beside the sheets that do."""


def listed(texts: list[str], most: int = 12) -> str:
    shown = ", ".join(quoted(text[:60]) for text in texts[:most])
    return shown + (", ..." if len(texts) > most else "")
