"""``[[formats]]``: what a log file does not say about itself."""

from fnmatch import fnmatchcase
from typing import Any, Literal

from pydantic import Field, field_validator

from pipelines._settings.model.value_types import Id, Settings, Words, Zone

ReadAs = Literal[
    "entries", "entries-and-subtotals", "totaliser", "day-counter", "week-counter",
    "month-counter", "year-counter", "rate", "steps", "true-readings", "nothing",
]  # fmt: skip
LONG_COUNTERS = ("year-counter", "month-counter", "week-counter")
SERIES_READINGS = ("totaliser", "day-counter", *LONG_COUNTERS, "rate")
_WordsByColumn = dict[str, list[str]]
ROW_RULES = ("count_rows", "only_rows", "reverse_rows", "skip_rows")
"""The keys that choose rows by a column's words. Where two name a row, the later one wins."""


class Format(Settings):
    files: Words
    columns: dict[str, str | int] = Field(default_factory=dict)
    add_columns: list[str | int] = Field(default_factory=list)
    """The columns whose sum is a row's volume."""
    tags: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    words: dict[str, str] = Field(default_factory=dict)
    """The file's own words for a direction, state, tank or product, and what each means."""
    constants: dict[str, Id] = Field(default_factory=dict)
    """What holds for every row, where the file has no column for it."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    thousands: Literal["none", ".", ","] | None = None
    """Confirms ``decimal`` where the numbers look as if they had a thousands separator."""
    date_cells: Literal["as-stored", "swapped"] | None = None
    """Whether a spreadsheet swapped day and month when it made date cells."""
    read_as: ReadAs | None = None
    count_rows: _WordsByColumn = Field(default_factory=dict)
    skip_rows: _WordsByColumn = Field(default_factory=dict)
    reverse_rows: _WordsByColumn = Field(default_factory=dict)
    only_rows: _WordsByColumn = Field(default_factory=dict)
    struck_rows: Literal["skip", "count"] | None = None
    timezone: Zone | None = None
    stamp: Literal["interval-start", "interval-end"] | None = None
    sheet: str | int | list[str | int] | None = None
    missing: list[str | float] = Field(default_factory=list)
    rolling: bool = False
    series: str | None = None

    @field_validator("missing", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return value if isinstance(value, list) else [value]

    @field_validator(*ROW_RULES, mode="before")
    @classmethod
    def _words_as_lists(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        lists = {name: one if isinstance(one, list) else [one] for name, one in value.items()}
        return {
            name: [str(word) if type(word) is int else word for word in words]
            for name, words in lists.items()
        }

    @property
    def decimal_sign(self) -> str | None:
        return self.decimal or {".": ",", ",": "."}.get(self.thousands or "")

    def matches(self, file: str) -> bool:
        return fnmatchcase(file.casefold(), self.files.replace("\\", "/").casefold())


def format_for(file: str, formats: list[Format]) -> Format:
    """Merge the entries that match the file.

    A later entry's key wins, with two exceptions that let answers be pasted one after another:
    row rules always add up, and so do the tables of entries that have the same ``files``.
    """
    merged: dict[str, Any] = {}
    set_for: dict[str, str] = {}
    for entry in filter(lambda entry: entry.matches(file), formats):
        for key, value in entry.model_dump(exclude_unset=True).items():
            adds = isinstance(value, dict) and (key in ROW_RULES or set_for.get(key) == entry.files)
            merged[key] = added_up(key, merged.get(key, {}), value) if adds else value
            set_for[key] = entry.files
    return Format.model_validate(merged | {"files": file})


def added_up(key: str, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Add a later entry's table to an earlier one."""
    if key in ROW_RULES:
        return earlier | {name: earlier.get(name, []) + words for name, words in later.items()}
    if key in ("columns", "tags"):
        # A column has one field, and a measurement one tag: naming it again is a correction.
        taken = [value for value in later.values() if value not in (0, "event")]
        earlier = {name: value for name, value in earlier.items() if value not in taken}
    return earlier | later
