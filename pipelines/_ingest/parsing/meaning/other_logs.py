"""Refuses a list of events that is really another log, or a series of samples.

An event needs little more than a time, so almost any dated table would pass as one.
"""

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, UnreadableError, listed, read_as
from pipelines._ingest.parsing.layout.header_matching import EXACT, matches_of
from pipelines._ingest.parsing.meaning.series import Series
from pipelines._ingest.parsing.meaning.word_doubts import state_choices
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.values.times import DAY, SECOND
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import vocabulary

_EVENT_SOURCES = ("valve_events", "cleanings")
_FEWEST_SAMPLES = 8
_MOST_EVENTS = 50


def refuse_other_log(part: TableReading) -> None:
    context, header = part.reading.context, part.reading.header
    slots = header.layouts[0].slots
    if context.source == "levels":
        _refuse_movements(part)
    if context.source not in _EVENT_SOURCES or context.format.read_as or not part.records:
        return
    if slots.keys() & {"state", "tag"} or ("openings" in slots and slots["openings"].is_stated):
        return
    is_sampled = _is_regular(Series(part))
    is_events = Choice(Text("reading.as-events"), {"read_as": "entries"})
    for source in SOURCES:
        found = _columns_of(source, part) if source != context.source else []
        # A valve's log may note the pressure, and a cleaning's the volume that was drawn off.
        if found and (is_sampled or part.records > _MOST_EVENTS or _is_whole_log(source, found)):
            columns = listed([text for _, text in found])
            choices = [read_as("nothing"), is_events]
            raise UnreadableError("other-log", choices=choices, source=source, columns=columns)
    is_asked = any(
        len(words) > 1 and any(tally.meaning == "unknown" for tally in words.values())
        for words in part.reading.tallies.values()
    )
    if is_sampled and context.source == "valve_events" and not is_asked:
        choices = [*state_choices(part), read_as("nothing"), is_events]
        raise UnreadableError("regular-rows", choices=choices, count=part.records)


def _refuse_movements(part: TableReading) -> None:
    """Refuse amounts with a direction, which would otherwise pass as a tank's content."""
    read = part.reading.header.layouts[0].slots.get("level")
    found = _columns_of("throughput", part)
    is_movements = read and ("volume_m3", read.header) in found and "direction" in dict(found)
    if is_movements and not part.reading.context.format.read_as:
        columns, choices = listed([text for _, text in found]), [read_as("nothing")]
        raise UnreadableError("other-log", choices=choices, source="throughput", columns=columns)


def _is_regular(series: Series) -> bool:
    """Whether the rows come at a fixed step of less than a day, as samples do."""
    steps = series.pauses()
    if len(steps) + 1 < _FEWEST_SAMPLES:
        return False
    usual = np.median(steps)
    is_usual = np.abs(steps - usual) <= max(usual / 100, SECOND)
    is_short = 0 < usual < DAY or (usual == DAY and len(steps) > _MOST_EVENTS)
    return bool(is_short and is_usual.mean() > 0.8)


def _columns_of(source: str, part: TableReading) -> list[tuple[str, str]]:
    """Return field and header of another source's columns, if the table has all that it needs."""
    words = vocabulary(source)
    found = [
        (match.field.stands_for or match.field.name, text)
        for text in part.reading.header.headers
        for match in matches_of(text, words)[:1]
        if match.rank[0] >= EXACT or match.unit
    ]
    names = {name for name, _ in found}
    has_amount = any(
        set(shape) <= names and any(words.fields[name].kind == "number" for name in shape)
        for shape in words.shapes
    )
    needs_equipment = words.equipment and source != "vru"
    return found if has_amount and (words.equipment in names or not needs_equipment) else []


def _is_whole_log(source: str, found: list[tuple[str, str]]) -> bool:
    """Whether the table has columns that an event would have no use for."""
    names = [name for name, _ in found]
    is_flows = source == "throughput" and ("direction" in names or names.count("volume_m3") > 1)
    return is_flows or source in ("loading", "stacks", "leaks") or "meter_h" in names
