"""Asks about the words of unused columns that split a file's rows into kinds."""

import re
from collections.abc import Iterator

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Choice, Doubt
from pipelines._ingest.parsing.kinds.word_meanings import ANY_ENTRY
from pipelines._ingest.parsing.rows.blocks import WordTally
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES

_MOST_SHOWN = 12
_MOST_OFFERED = 6
_MOST_REVERSED = 3
_UNITS = {"throughput": "m³", "loading": "m³", "vru": "h", "incidents": "kg"}
_Tallies = dict[str, WordTally]


def word_doubts(parts: list[TableReading]) -> Iterator[Doubt]:
    """Yield one doubt per column, for all sheets together."""
    columns: dict[str, _Tallies] = {}
    for part in parts:
        for slot, tallies in part.reading.tallies.items():
            for word, tally in tallies.items():
                whole = columns.setdefault(slot.label, {}).setdefault(word, WordTally("count"))
                whole.meaning = whole.meaning if tally.meaning == "count" else tally.meaning
                whole.rows, whole.amount = whole.rows + tally.rows, whole.amount + tally.amount
                whole.states |= tally.states
    for column, tallies in columns.items():
        if asked := _words_to_ask(tallies):
            source = parts[0].reading.context.source
            if list(asked) == [ANY_ENTRY]:
                yield _cancellation_doubt(column, asked[ANY_ENTRY], source)
                continue
            text = Text("reading.unknown-words", column=column, words=_listed(asked, source))
            yield Doubt(text, column, list(_choices(column, asked, tallies, parts[0])))
    struck = [line for part in parts for line in part.reading.struck_rows]
    if struck and not parts[0].reading.context.format.struck_rows:
        choices = [
            Choice(Text("reading.words-cancelled"), {"struck_rows": "skip"}),
            Choice(Text("reading.words-count"), {"struck_rows": "count"}),
        ]
        text = Text("reading.struck-rows", count=len(struck), line=str(struck[0]))
        yield Doubt(text, None, choices)


def _cancellation_doubt(column: str, tally: WordTally, source: str) -> Doubt:
    rules = {"cancelled": "skip_rows", "reversed": "reverse_rows", "count": "count_rows"}
    choices = [
        Choice(Text(f"reading.words-{reading}"), {rule: {column: [ANY_ENTRY]}})
        for reading, rule in rules.items()
        if reading != "reversed" or source in MOVEMENT_SOURCES
    ]
    return Doubt(Text("reading.cancellation", column=column, count=tally.rows), column, choices)


def _words_to_ask(tallies: _Tallies) -> _Tallies:
    meanings = {"doubt"}
    if len(tallies) > 1:
        meanings.add("unknown")
        # Otherwise each message only words the VRU's own start or stop.
        if any(len(tally.states) > 1 for tally in tallies.values()):
            meanings.add("signal")
    asked = [(w, tally) for w, tally in tallies.items() if tally.meaning in meanings and tally.rows]
    return dict(sorted(asked, key=lambda pair: -pair[1].rows))


def _listed(tallies: _Tallies, source: str) -> Text | str:
    text: Text | str = " ..." if len(tallies) > _MOST_SHOWN else ""
    for word, tally in reversed(list(tallies.items())[:_MOST_SHOWN]):
        amount = Text("reading.tally-amount", amount=tally.amount, unit=_UNITS.get(source, ""))
        shown = amount if tally.amount else ""
        text = Text("reading.tally", word=word[:80], count=tally.rows, amount=shown, rest=text)
    return text


def _choices(
    column: str, asked: _Tallies, tallies: _Tallies, part: TableReading
) -> Iterator[Choice]:
    source, words = part.reading.context.source, list(asked)
    if source == "valve_events" and (states := state_choices(part, column)):
        yield from states
        yield Choice(Text("reading.words-count"), {"count_rows": {column: words}})
        return
    is_short = len(words) <= _MOST_SHOWN
    yield Choice(
        Text("reading.words-count"), {"count_rows": {column: words if is_short else ["*"]}}
    )
    known = [w for w, t in tallies.items() if t.rows and w not in asked and t.meaning == "count"]
    if not is_short and all(tally.meaning == "doubt" for tally in asked.values()):
        # Remarks differ from row to row, so a list of those that count would lose later rows.
        yield Choice(Text("reading.words-skipped"), {"skip_rows": {column: words}})
        return
    if known and len(words) > 1:
        rule = {"skip_rows": {column: words}} if is_short else {"only_rows": {column: known}}
        yield Choice(Text("reading.words-skipped"), rule)
    picks_one = source in ("vru", "valve_events") or not is_short
    for word in words[:_MOST_OFFERED]:
        others = [other for other in words if other != word]
        rest = {"count_rows": {column: others}} if others else {}
        if len(words) > 1 and (picks_one or (not known and len(words) > 2)):
            yield Choice(
                Text("reading.word-only", word=word), {"only_rows": {column: [*known, word]}}
            )
        if len(words) == 1 or not picks_one:
            yield Choice(
                Text("reading.word-skipped", word=word), {"skip_rows": {column: [word]}, **rest}
            )
        if source in MOVEMENT_SOURCES and is_short and len(words) <= _MOST_REVERSED:
            yield Choice(
                Text("reading.word-reversed", word=word), {"reverse_rows": {column: [word]}, **rest}
            )


def state_choices(part: TableReading, column: str | None = None) -> list[Choice]:
    """Offer each column of ones and zeros, or the named one, as the valve's state."""
    choices = []
    for slot, words in part.reading.tallies.items():
        bits = {word[0]: word for word in words if re.fullmatch(r"[01]([.,]0+)?", word)}
        if len(bits) < len(words) or column not in (None, slot.label):
            continue
        one, zero = bits.get("1", "1"), bits.get("0", "0")
        for value, other in ((one, zero), (zero, one)):
            text = Text("reading.as-state", column=slot.label, value=value)
            columns = {"state": slot.header or slot.position + 1}
            choices.append(
                Choice(text, {"columns": columns, "words": {value: "open", other: "closed"}})
            )
    return choices
