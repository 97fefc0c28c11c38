"""What each source's files may call their columns, units and values: ``words/<source>.toml``.

A source's file has the keys of ``Vocabulary``, and a ``[fields.<name>]`` table with the keys of
``Field`` for each column. Its fields and units add to those of ``words/common.toml``. A field
that has a record column's name fills that column; ``like = "<source>.<field>"`` copies one, and
``more_words`` adds headers to a field that is shared or copied.
"""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from math import inf
from pathlib import Path
from typing import Any, Literal

Phrase = tuple[str, ...]
EVENT_TARGETS = ("event", "opening", "open", "time")
"""What ``tags`` in ``[[formats]]`` may call a message that is an event."""
_TRANSCRIBED = re.compile("(?<=[aou])e")


def folded(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    signs = unicodedata.normalize("NFKD", text.replace("º", "°").casefold())
    return "".join(sign for sign in signs if not unicodedata.combining(sign))


@lru_cache(maxsize=8192)
def phrase_of(text: str) -> Phrase:
    """Split text into words, spelt so that Füllstand, FUELLSTAND and Fullstand are one."""
    return tuple(re.findall(r"[^\W_]+|%", _TRANSCRIBED.sub("", folded(text))))


def key_of(text: str) -> str:
    return "".join(phrase_of(text)) or text.strip()


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    factor: float
    offset: float = 0.0


@dataclass(frozen=True)
class Field:
    name: str
    kind: Literal["time", "number", "word", "equipment", "product", "text", "flag", "role"]
    words: tuple[Phrase, ...] = ()
    """Headers, the best first. Unless ``exact``, a header may hold further words."""
    exact: bool = False
    vetoes: frozenset[str] = frozenset()
    """A header with one of these further words is something else."""
    codes: Mapping[str, str] = field(default_factory=dict)
    """Headers that count only as they stand, the best first, each with its unit."""
    required: bool = False
    """A row without it is rejected."""
    may_be_empty: bool = False
    """An empty cell is no fault."""
    is_sampled: bool = False
    """Of a number: a cell without a reading is no fault, but a gap."""
    quantity: str = ""
    unit: str = ""
    """For a header that names none. Without it, the unit is asked for."""
    bare_unit: bool = False
    """A header that is nothing but a unit means this field."""
    by_mass: bool = False
    measures: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For a field of several quantities: each one's record ``column`` and ``usual_max``."""
    min: float = -inf
    max: float = inf
    usual_max: float = inf
    """Only helps to tell 812.500 from 812500."""
    values: Mapping[str, str] = field(default_factory=dict)
    """Of a word or a flag: each meaning and its spellings; here, the reverse."""
    by_values: bool = False
    """A column of these values is this field, whatever its header."""
    judges: str = ""
    """The number field whose value is left out where this one holds a ``bad`` word."""
    prefixes: tuple[str, ...] = ()
    subject: str = ""
    """The kind of equipment, where the field's name is not it."""
    stands_for: str = ""
    sets: Mapping[str, str] = field(default_factory=dict)
    """A column that stands for another field, and thereby gives these fields a value."""

    @property
    def quantities(self) -> list[str]:
        """Return the quantities whose units the field takes."""
        return [*(self.measures or [self.quantity]), *(["mass"] if self.by_mass else [])]

    @property
    def column_names(self) -> list[str]:
        """Return the record columns of its measures, with and without their units."""
        columns = [measure["column"] for measure in self.measures.values()]
        return [*columns, *(column.rpartition("_")[0] for column in columns)]

    @property
    def short_name(self) -> str:
        """Return the field's name without its unit."""
        return _UNIT_ENDING.sub("", self.name) if self.kind == "number" else self.name


_UNIT_ENDING = re.compile(r"_(m3_h|mg_m3|m_s|j_cm2|m3|mbar|hpa|pct|kg|c|h)$")


@dataclass(frozen=True)
class Service:
    """What a publisher's layout implies, unless ``[[formats]]`` says otherwise."""

    name: str
    headers: frozenset[str]
    provider: str = ""
    daily: bool = False
    timezone: str | None = None
    stamp: str | None = None


@dataclass(frozen=True, eq=False)
class Vocabulary:
    fields: Mapping[str, Field]
    units: Mapping[tuple[str, str], Unit]
    fillers: frozenset[str]
    """Words that say nothing in a header."""
    shapes: list[list[str]]
    """The fields that a file needs beside its time: the first list that it has in full."""
    services: tuple[Service, ...] = ()
    equipment: str = ""
    """The field that names a tank, a VRU or such. Every row needs it."""
    takes_months: bool = False
    takes_bounds: bool = False
    """A number may follow < or >. The source's rule says what that means."""
    keeps_row_text: bool = True

    def unit(self, of: Field, text: str) -> Unit | None:
        found = (self.units.get((quantity, key_of(text))) for quantity in of.quantities)
        return next(filter(None, found), None)

    def unit_names(self, of: Field) -> list[str]:
        units = (unit for unit in self.units.values() if unit.quantity in of.quantities)
        return list(dict.fromkeys(unit.name for unit in units))

    def named(self, name: str) -> Field | None:
        """Find a field by its name, with or without the unit."""
        short = (f for f in self.fields.values() if name in (f.short_name, *f.column_names))
        return self.fields.get(name) or next(short, None)


class Common:
    """The words of ``common.toml`` that are about a file rather than a column."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.multipliers = _keys(data["multipliers"])
        self.totals, self.footers = _listed(data["totals"]), _listed(data["footers"])
        self.summaries, self.below_headers = _keys(data["summaries"]), _keys(data["below_headers"])
        self.unknown_values = _listed(data["unknown_values"])
        self.sentinels: list[float] = data["sentinels"]
        self.date_parts = list(map(_keys, data["date_parts"]))
        self.field_names = frozenset(data["fields"])
        self.marks = {
            source: [mark.split() for mark in _listed(marks)]
            for source, marks in data["marks"].items()
        }
        self.weekdays = _listed(data["weekdays"])
        self.months = {
            name: month for month, names in enumerate(data["months"], 1) for name in _listed(names)
        }
        self.products: Mapping[str, list[str]] = {
            product: _listed(names) for product, names in data["products"].items()
        }


@cache
def common() -> Common:
    return Common(_data("common"))


@cache
def vocabulary(source: str) -> Vocabulary:
    shared, own = _data("common"), dict(_data(source))
    fields: dict[str, Field] = {}
    tables = own.pop("fields")
    for name in shared["fields"] | tables:
        table = shared["fields"].get(name, {}) | tables.get(name, {})
        if "like" in table:
            other_source, other = table.pop("like").split(".")
            table = _data(other_source)["fields"][other] | table
        fields[name] = _field(name, table, fields)
    units = {
        (quantity, key_of(name)): Unit(_listed(names)[0], quantity, *_as_list(scale))
        for quantity, table in (*own.pop("units", {}).items(), *shared["units"].items())
        for names, scale in table.items()
        for name in _listed(names)
    }
    services = tuple(
        Service(**service | {"headers": _keys(service["headers"])})
        for service in own.pop("services", [])
    )
    fillers = _keys(shared["fillers"]) | _keys(own.pop("fillers", ""))
    return Vocabulary(fields, units, fillers, services=services, **own)


def _field(name: str, table: Mapping[str, Any], earlier: Mapping[str, Field]) -> Field:
    base = earlier.get(table.get("stands_for", ""))
    own = dict(table)
    words = own.pop("words", ""), own.pop("more_words", "")
    parsed: dict[str, Any] = own | {
        "words": tuple(map(phrase_of, _listed(",".join(words)))),
        "vetoes": _keys(table.get("vetoes", "")) | _keys(_data("common")["vetoes"]),
        "prefixes": tuple(map(key_of, _listed(table.get("prefixes", "")))),
        "values": {
            spelling: meaning
            for meaning, spellings in table.get("values", {}).items()
            for spelling in _keys(spellings)
        },
    }
    if base:
        parsed |= {"vetoes": base.vetoes, "prefixes": base.prefixes, "bare_unit": False}
        return replace(base, name=name, **parsed)
    return Field(name, **parsed)


@cache
def _data(name: str) -> Mapping[str, Any]:
    return tomllib.loads((Path(__file__).parent / "words" / f"{name}.toml").read_text("utf-8"))


def _listed(words: str) -> list[str]:
    return [word.strip() for word in words.split(",") if word.strip()]


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(key_of, _listed(words)))


def _as_list(scale: float | list[float]) -> list[float]:
    return scale if isinstance(scale, list) else [scale]
