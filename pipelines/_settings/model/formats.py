"""``[[formats]]``: what a log file does not say about itself."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.value_types import Id, Settings, Words, Zone

ReadAs = Literal[
    "entries", "entries-and-subtotals", "totaliser", "day-counter", "week-counter",
    "month-counter", "year-counter", "rate", "steps", "last-versions", "true-readings", "nothing",
]  # fmt: skip
Loads = Literal["positive", "negative", "only-positive", "only-negative"]
LONG_COUNTERS = ("year-counter", "month-counter", "week-counter")
SERIES_READINGS = ("totaliser", "day-counter", *LONG_COUNTERS, "rate")
_WordsByColumn = dict[str, list[str]]
ROW_RULES = ("count_rows", "only_rows", "reverse_rows", "stopped_rows", "skip_rows")
"""The keys that choose rows by a column's words. Where two name a row, the later one wins."""


class Format(Settings):
    files: Words
    headings: list[str] = Field(default_factory=list)
    """Narrows the entry to the tables that have all of these."""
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
    stopped_rows: _WordsByColumn = Field(default_factory=dict)
    """A stack's rows at which the plant stands still."""
    loads: Loads | None = None
    """The sign of a load. The other rows are reversals or, with "only", do not count."""
    struck_rows: Literal["skip", "count"] | None = None
    equal_in_and_out: Literal["skip", "count"] | None = None
    """Whether a tank's equal receipt and delivery at one time count."""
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

    @model_validator(mode="after")
    def _whole_files_have_no_headings(self) -> Self:
        is_whole = self.rolling or self.series or self.sheet or self.read_as == "true-readings"
        if self.headings and (is_whole or self.equal_in_and_out):
            raise ValueError(Text("settings.headings_of_whole_files"))
        return self

    @property
    def decimal_sign(self) -> str | None:
        return self.decimal or {".": ",", ",": "."}.get(self.thousands or "")

    def matches(self, file: str) -> bool:
        return fnmatchcase(file.casefold(), self.files.replace("\\", "/").casefold())


def format_for(file: str, formats: Sequence[Format], headings: Collection[str] = ()) -> Format:
    """Merge the entries that match the file, and the headings of one of its tables.

    A later entry's key wins, with two exceptions that let answers be pasted one after another:
    row rules always add up, and so do the tables of entries that have the same ``files``.
    An entry with ``headings`` adds to any table, and overrides nothing that is set for fewer files.
    """
    merged: dict[str, Any] = {}
    set_for: dict[str, str] = {}
    for entry in formats:
        if not (entry.matches(file) and _spelt(entry.headings) <= _spelt(headings)):
            continue
        for key, value in entry.model_dump(exclude_unset=True).items():
            earlier, files = merged.get(key, {}), set_for.get(key, entry.files)
            if key == "headings":
                value = [*earlier, *value]
            elif entry.headings and files != entry.files and entry.matches(files):
                value = added_up(key, value, earlier) if isinstance(value, dict) else earlier
            elif isinstance(value, dict) and (
                entry.headings or key in ROW_RULES or files == entry.files
            ):
                value = added_up(key, earlier, value)
            merged[key] = value
            if not entry.headings:
                set_for[key] = entry.files
    # Merged, it may have headings beside the keys of a whole file.
    known = {"headings": merged.pop("headings", [])}
    return Format.model_validate(merged | {"files": file}).model_copy(update=known)


def _spelt(headings: Collection[str]) -> set[str]:
    return {" ".join(heading.casefold().split()) for heading in headings}


def added_up(key: str, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """Add a later entry's table to an earlier one."""
    if key in ROW_RULES:
        return earlier | {name: earlier.get(name, []) + words for name, words in later.items()}
    if key in ("columns", "tags"):
        # A column has one field, and a measurement one tag: naming it again is a correction.
        taken = [value for value in later.values() if value not in (0, "event")]
        earlier = {name: value for name, value in earlier.items() if value not in taken}
    return earlier | later
