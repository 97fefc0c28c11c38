"""``[[formats]]``: what a log file does not say about itself."""

from fnmatch import fnmatchcase
from typing import Literal

from pydantic import Field, field_validator

from pipelines._settings.model.value_types import Id, Settings, Words, Zone


class Format(Settings):
    files: Words
    columns: dict[str, str | int] = Field(default_factory=dict)
    tags: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    words: dict[str, str] = Field(default_factory=dict)
    """The file's own words for a direction, state, tank or product, and what each means."""
    constants: dict[str, Id] = Field(default_factory=dict)
    """What holds for every row, where the file has no column for it."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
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

    def matches(self, file: str) -> bool:
        return fnmatchcase(file.casefold(), self.files.replace("\\", "/").casefold())


def format_for(file: str, formats: list[Format]) -> Format:
    """Merge the entries that match the file; a later entry's key wins."""
    merged: dict[str, object] = {}
    for entry in formats:
        if entry.matches(file):
            merged |= entry.model_dump(exclude_unset=True)
    return Format.model_validate(merged | {"files": file})
