"""Refuses a file that lies in another log's folder, and samples among a valve's openings."""

import re
from collections.abc import Sequence

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, listed, read_as
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.layout.header_matching import CANONICAL, EXACT, matches_of
from pipelines._ingest.parsing.meaning.series import Series
from pipelines._ingest.parsing.meaning.word_doubts import state_choices
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.values.times import DAY, SECOND
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import common, vocabulary

_EVENT_SOURCES = ("valve_events", "cleanings")
_FEWEST_SAMPLES = 8
_MOST_EVENTS = 50


class _Fit:
    """What a table's headings would be in one log."""

    def __init__(self, source: str, headings: Sequence[str]) -> None:
        self.source, words = source, vocabulary(source)
        self.fields: dict[str, str] = {}
        """By heading. The row's time, which every log has, is left out."""
        self.explains_all, names, sure = True, set(), set()
        for heading in headings:
            # Less its number, "Tank 1 [mm]" is a level.
            spellings = (heading, re.sub(r"(?<=\D )\d+\b", "", heading))
            found = (match for one in spellings for match in matches_of(one, words))
            usable = [m for m in found if m.unit or (m.rank[0] >= EXACT and not m.strange_unit)]
            match = max(usable, key=lambda match: bool(match.unit), default=None)
            self.explains_all &= match is not None
            if not match or match.field.name in common().field_names:
                continue
            known, unit = match.field, match.unit
            measure = known.measures.get(unit.quantity, {}) if unit else {}
            self.fields[heading] = measure.get("column", known.name)
            names |= {known.name, known.stands_for, *known.sets}
            if known.kind != "number" or unit or match.rank[0] == CANONICAL:
                sure.add(self.fields[heading])
        shapes = [shape for shape in words.shapes if names.issuperset(shape)]
        self.has_shape = bool(shapes)
        self.has_amount = any(words.fields[n].kind == "number" for shape in shapes for n in shape)
        self.equipment = {h for h, name in self.fields.items() if name == words.equipment}
        self.is_whole = self.has_shape and bool(
            (words.equipment in names or words.equipment in ("", "unit"))
            and ("direction" in names or "direction" not in words.fields)
        )
        self.is_marked = any(sure.issuperset(mark) for mark in common().marks.get(source, ()))
        self.size = len(set(self.fields.values()))


def refuse_other_log(
    headings: Sequence[str], context: ReadingContext, part: TableReading | None = None
) -> None:
    """Refuse a table whose headings are another log's. Without ``part``, it could not be read."""
    stated = context.format
    if stated.read_as or stated.columns or stated.tags:
        return
    own, is_sampled, is_long = _Fit(context.source, headings), False, False
    if part and context.source in _EVENT_SOURCES and part.records:
        if part.reading.header.layouts[0].slots.keys() & {"state", "tag"}:
            return
        is_sampled = _is_regular(Series(part))
        is_long = is_sampled or part.records > _MOST_EVENTS
    # Only a log of movements gives each row a direction, be it by a sign or by the file's name.
    is_home = own.is_marked or (part and "direction" in context.vocabulary.fields)
    others = () if is_home else (_Fit(source, headings) for source in SOURCES)
    claims = [one for one in others if _claims(one, own, is_read=bool(part), is_long=is_long)]
    best = max(((one.is_marked, one.size) for one in claims), default=None)
    claims = [one for one in claims if (one.is_marked, one.size) == best]
    if len(claims) == 1:
        raise other_log(claims[0].source, list(claims[0].fields))
    if part and is_sampled and context.source == "valve_events":
        _refuse_samples(part)


def other_log(folder: str, names: list[str]) -> UnreadableError:
    """Say that the columns with these headings belong in that folder."""
    choices = [read_as("nothing"), Choice(Text("reading.as-this-log"), {"read_as": "entries"})]
    return UnreadableError(
        "other-log", choices=choices, column=names[0], folder=folder, columns=listed(names)
    )


def _claims(other: _Fit, own: _Fit, *, is_read: bool, is_long: bool) -> bool:
    if not (is_read or own.has_shape):
        return other.is_marked or (other.is_whole and other.explains_all and other.size > own.size)
    if other.size <= own.size:
        return False
    if is_long and other.is_whole and other.has_amount:
        return True
    if own.equipment - other.fields.keys():
        return False
    if own.source in _EVENT_SOURCES:
        # An event needs little more than a time. Its log may note a pressure, a level or its end.
        is_sample = not SOURCES[other.source].feeds_kilograms
        return other.is_marked and not (is_sample and is_read)
    return other.is_marked or bool(other.is_whole and other.explains_all and other.equipment)


def _refuse_samples(part: TableReading) -> None:
    is_asked = any(
        len(words) > 1 and any(tally.meaning == "unknown" for tally in words.values())
        for words in part.reading.tallies.values()
    )
    if not is_asked:
        is_events = Choice(Text("reading.as-events"), {"read_as": "entries"})
        choices = [*state_choices(part), read_as("nothing"), is_events]
        raise UnreadableError("regular-rows", choices=choices, count=part.records)


def _is_regular(series: Series) -> bool:
    """Whether the rows come at a fixed step of less than a day, as samples do."""
    steps = series.pauses()
    if len(steps) + 1 < _FEWEST_SAMPLES:
        return False
    usual = np.median(steps)
    is_usual = np.abs(steps - usual) <= max(usual / 100, SECOND)
    is_short = 0 < usual < DAY or (usual == DAY and len(steps) > _MOST_EVENTS)
    return bool(is_short and is_usual.mean() > 0.8)
