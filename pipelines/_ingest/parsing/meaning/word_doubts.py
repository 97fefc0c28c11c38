"""Asks about the words that split a file's rows into kinds, or that a field does not know."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product

from pipelines._core.i18n.text import Text
from pipelines._core.questions import About
from pipelines._ingest.parsing.doubts import Choice, Doubt, unit_text, value_label
from pipelines._ingest.parsing.kinds.word_meanings import ANY_ENTRY, MOST_KINDS
from pipelines._ingest.parsing.layout.column_roles import unread_kind
from pipelines._ingest.parsing.layout.columns import Slot
from pipelines._ingest.parsing.rows.blocks import WordTally
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES

_MOST_SHOWN = 12
_MOST_OFFERED = 6
_MOST_COMBINATIONS = 27
_UNITS = {"throughput": "m³", "loading": "m³", "vru": "h", "incidents": "kg"}
_RULES = {
    "count_rows": "counts",
    "skip_rows": "skipped",
    "reverse_rows": "reversed",
    "stopped_rows": "stopped",
}
_Tallies = dict[str, WordTally]


def word_doubts(parts: list[TableReading], *, with_amounts: bool) -> Iterator[Doubt]:
    """Yield one doubt per column, for all of these sheets together."""
    columns: dict[str, _Tallies] = {}
    source = parts[0].reading.context.source
    for part in parts:
        for at, tallies in part.reading.tallies.items():
            label = Slot(at, part.reading.header.headers[at]).label
            for word, tally in tallies.items():
                whole = columns.setdefault(label, {}).setdefault(word, WordTally("count"))
                whole.meaning = whole.meaning if tally.meaning == "count" else tally.meaning
                whole.rows, whole.amount = whole.rows + tally.rows, whole.amount + tally.amount
                whole.states |= tally.states
    for column, tallies in columns.items():
        asked = _words_to_ask(tallies, source)
        if list(asked) == [ANY_ENTRY]:
            yield _cancellation_doubt(column, asked[ANY_ENTRY], source)
        elif asked:
            unit = _UNITS.get(source, "") * with_amounts
            text = Text("reading.unknown-words", column=column, words=_listed(asked, unit))
            choices = list(_choices(column, asked, tallies, parts[0]))
            each = [_word_doubt(column, word, asked[word], source, unit) for word in asked]
            if kind := unread_kind(column, parts[0].reading.context):
                text, each = Text(f"reading.{kind}", column=column, words=_listed(asked, unit)), []
                choices[0] = Choice(Text("reading.stated-instead"), choices[0].settings)
            yield Doubt(
                text, column, choices, "word", parts=each if len(each) <= MOST_KINDS else ()
            )
    yield from _unknown_words(parts)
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
    text = Text("reading.cancellation", column=column, count=tally.rows)
    return Doubt(text, column, choices, "word")


def _words_to_ask(tallies: _Tallies, source: str) -> _Tallies:
    meanings = {"doubt"}
    if len(tallies) > 1:
        meanings.add("unknown")
        # Otherwise each message only words the VRU's own start or stop.
        if any(len(tally.states) > 1 for tally in tallies.values()):
            meanings.add("signal")
        # Otherwise it is text that differs in most rows.
        if 2 * len(tallies) < min(sum(t.rows for t in tallies.values()), 2 * MOST_KINDS + 1):
            meanings.add("unread")
    asked = [
        (word, tally)
        for word, tally in tallies.items()
        if tally.meaning in meanings and (tally.amount if source == "loading" else tally.rows)
    ]
    return dict(sorted(asked, key=lambda pair: -pair[1].rows))


def _listed(tallies: _Tallies, unit: str) -> Text | str:
    text: Text | str = " ..." if len(tallies) > _MOST_SHOWN else ""
    for word, tally in reversed(list(tallies.items())[:_MOST_SHOWN]):
        text = Text("reading.tally", word=_tallied(word, tally, unit), rest=text)
    return text


def _tallied(word: str, tally: WordTally, unit: str) -> Text:
    amount = Text("reading.tally-amount", amount=tally.amount, unit=unit)
    shown = amount if tally.amount and unit else ""
    return Text("reading.word-rows", word=word[:80], count=tally.rows, amount=shown)


def _rules(source: str) -> list[str]:
    own = {"reverse_rows": source in MOVEMENT_SOURCES, "stopped_rows": source == "stacks"}
    return [rule for rule in _RULES if own.get(rule, True)]


def _word_doubt(column: str, word: str, tally: WordTally, source: str, unit: str) -> Doubt:
    choices = [_ruling(column, {word: rule}) for rule in _rules(source)]
    return Doubt(_tallied(word, tally, unit), column, choices, "word", word)


def _ruling(column: str, rules: Mapping[str, str]) -> Choice:
    """Offer a rule for each of these words. The wording names those that do not simply count."""
    named = {word: rule for word, rule in rules.items() if rule != "count_rows"} or rules
    text, *others = (Text(f"reading.word-{_RULES[rule]}", word=w) for w, rule in named.items())
    for other in others:
        text = Text("reading.both", first=text, second=other)
    used = dict.fromkeys(rules.values())
    return Choice(text, {rule: {column: [w for w in rules if rules[w] == rule]} for rule in used})


def _choices(
    column: str, asked: _Tallies, tallies: _Tallies, part: TableReading
) -> Iterator[Choice]:
    source, words = part.reading.context.source, list(asked)
    # A control system's journal has new messages without end.
    is_journal = source in ("vru", "valve_events")
    is_short, rules = len(words) <= (_MOST_SHOWN if is_journal else MOST_KINDS), _rules(source)
    states = state_choices(part, column) if source == "valve_events" else []
    yield from states
    yield Choice(
        Text("reading.words-count"), {"count_rows": {column: words if is_short else ["*"]}}
    )
    if states:
        return
    known = [w for w, t in tallies.items() if t.rows and w not in asked and t.meaning == "count"]
    # Remarks differ from row to row, so a list of those that count would lose later rows.
    are_remarks = all(tally.meaning == "doubt" for tally in asked.values())
    is_listed = is_short or are_remarks
    if len(words) > 1 and (known or are_remarks):
        rule = {"skip_rows": {column: words}} if is_listed else {"only_rows": {column: known}}
        yield Choice(Text("reading.words-skipped"), rule)
    if "" in known:
        yield Choice(
            Text("reading.blanks-skipped"),
            {"count_rows": {column: words}, "skip_rows": {column: [""]}},
        )
    picks_one = len(words) > 1 and (is_journal or not is_listed)
    if not picks_one and len(rules) ** len(words) <= _MOST_COMBINATIONS:
        ways = sorted(product(rules, repeat=len(words)), key=lambda way: -way.count("count_rows"))
        for way in ways[1:]:
            if "count_rows" in way or len(way) == 1 or (known and set(way) != {"skip_rows"}):
                yield _ruling(column, dict(zip(words, way, strict=True)))
        return
    for word in words[:_MOST_OFFERED]:
        others = {
            "count_rows": {column: [word]},
            "skip_rows": {column: [w for w in words if w != word]},
        }
        only = {"only_rows": {column: [*known, word]}} if picks_one else others
        yield Choice(Text("reading.word-only", word=word), only)
        # These leave the other words to be asked about again.
        yield from (_ruling(column, {word: rule}) for rule in ([] if picks_one else rules[1:]))


def _unknown_words(parts: list[TableReading]) -> Iterator[Doubt]:
    """Ask what each word means that cost rows of a column that is read."""
    context, counts = parts[0].reading.context, Counter[tuple[str, str, str]]()
    for part in parts:
        slots = dict(part.reading.header.slots)
        for name, words in part.reading.unknown_words.items():
            counts.update(
                {(name, slots[name].label, w): n for w, n in words.items() if name in slots}
            )
    vocabulary, kinds = context.vocabulary, dict[str, About](product="product", value_unit="unit")
    for (name, column, word), count in sorted(counts.items()):
        known = vocabulary.fields[name]
        meanings = {"equipment": context.equipment_ids, "product": context.products}
        texts = {
            meant: Text("reading.word-means", word=word, meant=value_label(name, meant))
            for meant in meanings.get(known.kind, known.values.values())
            if meant != "empty"
        }
        if name == "value_unit":
            fields = (vocabulary.fields[name] for name in parts[0].reading.header.layouts[0].slots)
            texts = {
                u: unit_text(u) for f in fields if f.required for u in vocabulary.unit_names(f)
            }
        choices = [Choice(text, {"words": {word: meant}}) for meant, text in texts.items()]
        text = Text("reading.which-meaning", column=column, word=word[:80], count=count)
        choices.append(_ruling(column, {word: "skip_rows"}))
        if name == "value_unit":
            choices.append(Choice(Text("reading.no-units"), {"columns": {name: 0}}))
        yield Doubt(text, column, choices, kinds.get(name, "word"), word)


def state_choices(part: TableReading, column: str | None = None) -> list[Choice]:
    """Offer each column of ones and zeros, or the named one, as the valve's state."""
    choices = []
    for at, words in part.reading.tallies.items():
        slot = Slot(at, part.reading.header.headers[at])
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
