"""One block of rows with its columns parsed, each at most once, whichever layouts need them."""

from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import (
    Coded,
    Ints,
    Mask,
    Texts,
    mask_of,
    repeated,
    texts,
)
from pipelines._ingest.parsing.files.split_rows import Rows, plain
from pipelines._ingest.parsing.format_votes import FormatVotes
from pipelines._ingest.parsing.layout.column_roles import Role
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_row import TableHeader
from pipelines._ingest.parsing.layout.layouts import Layout
from pipelines._ingest.parsing.values.local_time import Clock, zone_in
from pipelines._ingest.parsing.values.name_matching import tidy
from pipelines._ingest.parsing.values.numbers import Numbers, NumberStyle, parse_numbers
from pipelines._ingest.parsing.values.times import DAY, Times, parse_times
from pipelines._ingest.sources.file_reading import Remark
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import common


@dataclass
class WordTally:
    """The rows that hold one word in one column."""

    meaning: str
    rows: int = 0
    """Those that count."""
    amount: float = 0.0
    states: set[str] = field(default_factory=set)


@dataclass
class TableState:
    """What one reading of a table carries from block to block."""

    context: ReadingContext
    header: TableHeader
    sheet: str | None
    format_votes: FormatVotes
    may_be_cut: bool
    is_text_file: bool
    clocks: dict[int, Clock] = field(default_factory=dict)
    repeated_hours: dict[str, dict[str, list[int]]] = field(default_factory=dict)
    """By the position of its column: what a clock remembers."""
    tags: dict[str, Layout | None] = field(default_factory=dict)
    tag_texts: dict[str, str] = field(default_factory=dict)
    """Of an alarm log: a message's text by its number."""
    last_states: dict[tuple[str, str], tuple[bool, int]] = field(default_factory=dict)
    """By tag and valve: whether its last row said "open", and when."""
    roles: dict[Slot, Role] = field(default_factory=dict)
    """What each column is that may tell kinds of rows apart."""
    tallies: dict[int, dict[str, WordTally]] = field(default_factory=dict)
    """By the position of its column."""
    other_values: dict[int, int] = field(default_factory=dict)
    """Likewise: how many rows have a number or a date that is not read, and might count."""
    unknown_words: dict[str, dict[str, int]] = field(default_factory=dict)
    """By the field that is read: how many rows have each word that it does not know."""
    documents: list[tuple[Ints, Texts, Texts, Texts, Texts]] = field(default_factory=list)
    """Of each block's rows: the line, and the document's number, part, version and party."""
    open_notes: dict[tuple[str, int], dict[str, int]] = field(default_factory=dict)
    """By id and day: the numbered compartments of the last delivery notes."""
    struck_lines: list[int] = field(default_factory=list)
    """The sheet's rows in which a time or an amount is struck through."""
    struck_rows: list[int] = field(default_factory=list)
    """Those of them that count."""
    first_amount: str = ""
    """As it is written."""
    step: int | None = None
    """Between two samples, in microseconds."""
    skipped: dict[str, int] = field(default_factory=dict)
    skipping_words: dict[str, str] = field(default_factory=dict)
    """By a label of ``skipped``: the word that left those rows out."""
    remarks: list[Remark] = field(default_factory=list)

    @property
    def samples(self) -> bool:
        return not SOURCES[self.context.source].feeds_kilograms

    def skip(self, what: str, rows: Mask) -> None:
        if count := int(rows.sum()):
            self.skipped[what] = self.skipped.get(what, 0) + count

    def remark(self, code: str, text: Text, line: int | None = None) -> None:
        remark = Remark(code, text, sheet=self.sheet, line=line)
        if remark not in self.remarks:
            self.remarks.append(remark)

    def clock(self, slot: Slot, headers: str) -> Clock:
        if slot.position not in self.clocks:
            service = self.header.service
            name = self.context.format.timezone or (service.timezone if service else None)
            stated = ZoneInfo(name) if name else zone_in(headers)
            seen = self.repeated_hours.setdefault(str(slot.position), {})
            self.clocks[slot.position] = Clock(
                slot.label,
                self.context.timezone,
                stated,
                self.format_votes,
                seen,
                samples=self.samples,
            )
        return self.clocks[slot.position]


@dataclass(frozen=True)
class Moments:
    times: Times
    instants: Ints
    slot: Slot
    day_slot: Slot


class Block:
    def __init__(self, rows: Rows, reading: TableState) -> None:
        self.rows, self.reading, self.context = rows, reading, reading.context
        self.is_stopped: Mask = np.zeros(len(rows), bool)
        """The rows at which a stack's plant is said to stand still."""
        self._words: dict[int, Coded] = {}
        self._numbers: dict[int, Numbers] = {}
        self._times: dict[int, Times] = {}
        self._moments: dict[int, Moments] = {}

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def has_time(self) -> Mask:
        days = [self.moments(layout).times.has_day for layout in self.reading.header.layouts]
        return np.asarray(np.logical_or.reduce(days))

    def words(self, slot: Slot) -> Coded:
        if slot.position not in self._words:
            self._words[slot.position] = Coded.of(self._cells(slot)).map(tidy)
        return self._words[slot.position]

    def text(self, slot: Slot) -> Texts:
        return pc.utf8_trim_whitespace(pc.replace_substring(plain(self._cells(slot)), "\xa0", " "))

    def numbers(self, slot: Slot, largest: float = np.inf) -> Numbers:
        if slot.position not in self._numbers:
            separator, decimal = self.rows.separator, self.context.format.decimal_sign
            style = NumberStyle(slot.label, separator, decimal, largest)
            # An amount in a merged cell is one amount, however many rows the cell spans.
            cells = self._cells(slot, merged=False)
            if not self.reading.samples:
                cells = _without(cells, common().unknown_values)
            if self.context.vocabulary.takes_bounds:
                cells = pc.replace_substring_regex(cells, r"^\s*[<>≤≥]=?\s*(\d)", r"\1")
            self._numbers[slot.position] = parse_numbers(cells, style, self.reading.format_votes)
        return self._numbers[slot.position]

    def moments(self, layout: Layout, name: str = "") -> Moments:
        """Parse the row's time or, by name, a run's start or end."""
        slots = layout.slots
        name = name or ("start" if "start" in slots else "time")
        slot = slots[name]
        if slot.position not in self._moments:
            days = ("date",) if name == "time" else (f"{name}_date", "start_date", "date", "time")
            day_slot = next((slots[day] for day in days if day in slots), slot)
            times = self.parsed(slot)
            times = times if day_slot is slot else times.on_days(self.parsed(day_slot))
            if name == "end":
                times = self._after_start(times, slot, layout)
            if (service := self.reading.header.service) and service.daily:
                times.clock[:], times.has_clock[:] = 0, False
            clock = self.reading.clock(slot, f"{slot.header} {day_slot.header}")
            instants = clock.instants(times, self._series(layout))
            self._moments[slot.position] = Moments(times, instants, slot, day_slot)
        return self._moments[slot.position]

    def _after_start(self, end: Times, slot: Slot, layout: Layout) -> Times:
        """Give each run's end its day.

        An end without a day of its own is on the start's day or, past midnight, the next.
        """
        start, own = self.moments(layout, "start").times, self.parsed(slot)
        if "end_date" not in layout.slots:
            end = own.on_days(start)
            end.day = end.day + DAY * (~own.has_day & (end.clock < start.clock))
        end.has_day = end.has_day & ~own.is_empty
        end.is_empty = own.is_empty
        return end

    def _series(self, layout: Layout) -> Coded:
        names = ("tag", self.context.vocabulary.equipment, "station")
        slot = next((layout.slots[name] for name in names if name in layout.slots), None)
        return self.words(slot) if slot else Coded.constant("", len(self))

    def parsed(self, slot: Slot) -> Times:
        if slot.position not in self._times:
            column = self.rows.column(slot.position)
            if slot.parts:
                parts = [pc.utf8_trim_whitespace(self.rows.column(at)) for at in slot.parts]
                column = pc.binary_join_element_wise(*parts, texts(["-"])[0])
            votes = self.reading.format_votes
            self._times[slot.position] = parse_times(column, slot.label, self.context, votes)
        return self._times[slot.position]

    def _cells(self, slot: Slot, *, merged: bool = True) -> Texts:
        missing = [word for word in self.context.format.missing if isinstance(word, str)]
        cells = (self.rows.column if merged else self.rows.own_cells)(slot.position)
        return _without(cells, missing) if missing else cells


def _without(cells: Texts, words: list[str]) -> Texts:
    lowered = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    found = pc.is_in(lowered, value_set=texts([word.strip().lower() for word in words]))
    return pc.if_else(found, repeated("", len(cells)), cells) if mask_of(found).any() else cells
