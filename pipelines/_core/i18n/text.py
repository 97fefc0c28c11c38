"""Wording that is kept as a key and its values until a language is chosen.

The sentences are in ``messages/*.toml``: the key ``weather.gap`` is the table ``[gap]`` of
``weather.toml``, with one entry per language. A value is named in braces. A float is written to
four significant digits, or to the decimals that follow a colon, as in ``{voc_kg:1}``. An int is a
count and is grouped, so pass a year or a line number as a str.
"""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from babel.numbers import get_decimal_symbol, get_group_symbol

Language = Literal["de", "fr", "it", "en"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
Value: TypeAlias = "str | int | float | date | Text | None"

_MESSAGES_DIR = Path(__file__).parent / "messages"
_PLACEHOLDER = re.compile(r"\{(\w+)(?::(\d))?\}")
UNKNOWN = "?"
# A half goes up, as it does in the workbook.
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Locale:
    language: Language = "en"
    country: Literal["CH", "FR"] = "CH"

    def number(self, value: float, decimals: int | None = None) -> str:
        """Format a number for the locale; without ``decimals``, to four digits or more."""
        if math.isnan(value):
            return UNKNOWN
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        magnitude = math.floor(math.log10(abs(value))) if value else 0
        places = max(3 - magnitude, 0) if decimals is None else decimals
        rounded = Decimal(repr(float(value))).quantize(
            Decimal(1).scaleb(-places), context=_ROUNDING
        )
        text = f"{rounded or abs(rounded):,f}"
        if decimals is None and places:
            text = text.rstrip("0").rstrip(".")
        return text.translate(_separators(self._number_locale))

    def day(self, value: date) -> str:
        pattern = {"CH": "%d.%m.%Y", "FR": "%d/%m/%Y"}[self.country]
        if self.language == "en":
            pattern = "%Y-%m-%d"
        return value.strftime(pattern + (" %H:%M" if isinstance(value, datetime) else ""))

    def show(self, value: Value, decimals: int | None = None) -> str:
        """Format any message value for the locale."""
        if value is None:
            return UNKNOWN
        if isinstance(value, Text):
            return value.render(self)
        if isinstance(value, date):
            return self.day(value)
        if isinstance(value, str):
            return value
        return self.number(value, decimals)

    @property
    def _number_locale(self) -> str:
        if self.language == "en":
            return "en_GB"
        # Both language editions of the CARBURA paper write 33'566 and 0.98.
        return "de_CH" if self.country == "CH" else self.language


ENGLISH = Locale()


@cache
def _separators(locale: str) -> dict[int, str]:
    group = get_group_symbol(locale).replace("’", "'")
    return {ord(","): group, ord("."): get_decimal_symbol(locale)}


@dataclass(frozen=True, init=False)
class Text:
    """A message key and its values, to be rendered in any language."""

    key: str
    values: tuple[tuple[str, Value], ...]

    def __init__(self, key: str, /, **values: Value) -> None:
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "values", tuple(values.items()))

    def render(self, locale: Locale = ENGLISH) -> str:
        values = dict(self.values)

        def fill(match: re.Match[str]) -> str:
            return locale.show(values[match[1]], int(match[2]) if match[2] else None)

        entry = _topic(self.key.partition(".")[0])[self.key]
        return _PLACEHOLDER.sub(fill, entry.get(locale.language) or entry["en"])

    def __str__(self) -> str:
        return self.render()

    def to_json(self) -> dict[str, Any]:
        return {"key": self.key, "values": {name: _encode(value) for name, value in self.values}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Text":
        return cls(stored["key"], **{name: _decode(v) for name, v in stored["values"].items()})


def _encode(value: Value) -> Any:
    if isinstance(value, Text):
        return value.to_json()
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "day": value.isoformat()}
    return value


def _decode(stored: Any) -> Value:
    if isinstance(stored, str | int | float | None):
        return stored
    if "time" in stored:
        return datetime.fromisoformat(stored["time"])
    return date.fromisoformat(stored["day"]) if "day" in stored else Text.from_json(stored)


class _Catalog(Mapping[str, Mapping[str, str]]):
    """Reads only the topics that are asked for."""

    def __init__(self) -> None:
        self._topics = sorted(path.stem for path in _MESSAGES_DIR.glob("*.toml"))

    def __getitem__(self, key: str) -> Mapping[str, str]:
        topic = key.partition(".")[0]
        return (_topic(topic) if topic in self._topics else {})[key]

    def __iter__(self) -> Iterator[str]:
        return (key for topic in self._topics for key in _topic(topic))

    def __len__(self) -> int:
        return sum(len(_topic(topic)) for topic in self._topics)


@cache
def catalog() -> Mapping[str, Mapping[str, str]]:
    """Return every message by key, then by language."""
    return _Catalog()


@cache
def _topic(name: str) -> Mapping[str, Mapping[str, str]]:
    """Load one topic's messages on first use, since a short command needs few topics."""
    entries = tomllib.loads((_MESSAGES_DIR / f"{name}.toml").read_text(encoding="utf-8"))
    return {f"{name}.{key}": entry for key, entry in entries.items()}
