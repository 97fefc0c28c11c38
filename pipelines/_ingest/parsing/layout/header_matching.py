"""Which field a column's header names, how surely, and in which unit."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

from pipelines._ingest.sources.vocabulary import (
    Field,
    Phrase,
    Unit,
    Vocabulary,
    common,
    key_of,
    phrase_of,
)

CANONICAL, EXACT, LOOSE = 3, 2, 1
_LONGEST_HEADER = 120
_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")
_AT_15_DEGREES = re.compile(r"(?i)(?:\b(?:bei|à|a|at) ?|@ ?)?(?<![a-z\d])15 ?(?:[°º] ?c?|c\b)")
_SERIAL_NUMBER = re.compile(r"\([^)]*S/N[^)]*\)")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_RATES = frozenset({"h", "min", "s", "d", "j", "m", "m2", "m3", "l"})
_PER = frozenset({"pro", "per", "par", "je", "all", "al"})
_TIME_UNITS_H = {
    **dict.fromkeys(("h", "hr", "hour", "std", "stunde", "heure", "ora"), 1.0),
    **dict.fromkeys(("min", "minute", "minuto"), 1 / 60),
    **dict.fromkeys(("s", "sec", "sek", "second", "sekunde", "seconde"), 1 / 3600),
}
HOURS_DOT_MINUTES = Unit("hh.mm", "duration", 1.0)


@dataclass(frozen=True)
class Match:
    field: Field
    rank: tuple[int, ...]
    """The higher the surer; its first number is CANONICAL, EXACT or LOOSE."""
    unit: Unit | None = None
    strange_unit: str = ""
    """What stands where the unit would, but is none of this field's."""
    words: Phrase = ()


@lru_cache(maxsize=8192)
def matches_of(header: str, vocabulary: Vocabulary) -> tuple[Match, ...]:
    """Return the fields that a header may name, the surest first."""
    if not header or len(header) > _LONGEST_HEADER:
        return ()
    found = (_match(header, field, vocabulary) for field in vocabulary.fields.values())
    return tuple(sorted(filter(None, found), key=lambda match: match.rank, reverse=True))


def unit_in(header: str, field: Field, vocabulary: Vocabulary) -> tuple[Unit | None, str, Phrase]:
    """The header's unit; else what stands in its place; and the header's other words."""
    header = _SERIAL_NUMBER.sub(" ", _AT_15_DEGREES.sub(" ", header))
    unit, strange = None, ""
    for bracket in _BRACKETS.finditer(header):
        inside = re.sub(r"^(in|en) ", "", bracket[1].strip())
        if unit := vocabulary.unit(field, inside):
            header = header.replace(bracket[0], " ")
            break
        strange = inside or strange
    words = phrase_of(header)
    if not unit:
        outside = phrase_of(_BRACKETS.sub(" ", header))
        unit, rest = _unit_among(outside, field, vocabulary)
        words = (*rest, *phrase_of(strange)) if strange else rest
    if scale := common().multipliers.intersection(words):
        return None, strange or min(scale), words
    return unit, "" if unit else strange, words


def has_dotted_minutes(header: str) -> bool:
    """Whether the header says that 7.45 means 7 hours and 45 minutes."""
    return bool(re.search(r"(?i)(?<![a-z])(?:hh?|std|ore)[.,](?:mm|min)(?![a-z])", header))


def rate_in(header: str, field: Field, vocabulary: Vocabulary) -> tuple[Unit, float] | None:
    """Split a header's rate, such as m3/h, into the amount's unit and the time in hours."""
    words = [word for word in phrase_of(re.sub(r"(?i)m[3³]h", "m3 h", header)) if word not in _PER]
    for first, second in pairwise(words):
        if second in _TIME_UNITS_H and (unit := vocabulary.unit(field, first)):
            return unit, _TIME_UNITS_H[second]
    return None


def _unit_among(words: Phrase, field: Field, vocabulary: Vocabulary) -> tuple[Unit | None, Phrase]:
    for end in range(len(words), 0, -1):
        for start in range(max(end - 3, 0), end):
            name = "".join(words[start:end])
            is_last = end == len(words)
            is_clear = is_last or ((len(name) > 1 or name == "%") and words[end] not in _RATES)
            is_divisor = start > 0 and words[start - 1] in ("pro", "per", "par", "kg", "g", "m3")
            if is_clear and not is_divisor and (unit := vocabulary.unit(field, name)):
                return unit, words[:start] + words[end:]
    return None, words


def _match(header: str, field: Field, vocabulary: Vocabulary) -> Match | None:
    for place, (code, unit_name) in enumerate(field.codes.items()):
        if code.casefold() == header.casefold():
            return Match(field, (CANONICAL, 0, -place), vocabulary.unit(field, unit_name))
    is_number = field.kind == "number"
    if key_of(header) == key_of(field.name) and field.words and not field.stands_for:
        unit = unit_in(field.name, field, vocabulary)[0] if is_number else None
        return Match(field, (CANONICAL, 1), unit)
    unit, strange, words = None, "", phrase_of(header)
    if is_number:
        unit, strange, words = unit_in(header, field, vocabulary)
    else:
        words = phrase_of(_BRACKETS.sub(" ", header)) or words
    level, place = _level(words, field, vocabulary)
    if level < EXACT and (whole := _level(phrase_of(header), field, vocabulary))[0] == EXACT:
        # In "Ore di funzionamento", the unit is one of the words.
        level, place = whole
    if not level and (spaced := _CAMEL_HUMP.sub(" ", header)) != header:
        return _match(spaced, field, vocabulary)
    if not level and unit and not set(words) - vocabulary.fillers:
        # "Betriebsstunden" aside, "Liter" or "[h]" is a whole header too.
        level = LOOSE if field.bare_unit and not (words and words[-1] == "in") else 0
    if not level:
        return None
    if not is_number:
        return Match(field, (level, 1, -place, bool(field.stands_for)), words=words)
    fit = 0 if strange else 1 if not unit else 2 if unit.quantity != field.quantity else 3
    level = LOOSE if strange else level
    rank = (level, fit, bool(field.stands_for), not _AT_15_DEGREES.search(header))
    return Match(field, rank, unit, strange, words)


def _level(words: Phrase, field: Field, vocabulary: Vocabulary) -> tuple[int, int]:
    """How well the words fit, and the place in the field's list of the phrase that they fit."""
    known, idle = _phrases(field.name, vocabulary)
    telling = [word for word in words if word not in idle]
    longer = [word for word in words if len(word) > 3 or word not in idle]
    for spelling in map("".join, (words, sorted(words), sorted(longer), sorted(telling))):
        if spelling in known:
            return EXACT, known[spelling]
    # Neither "Menge in Liter" nor "N° de bac" names a direction; "De bac" does.
    own = [word for word in words if (word,) in field.words]
    own = [word for word in own if len(word) > 2 or word in ("to", words[0])]
    if field.stands_for and len(own) == 1 and set(telling) - {"a", "da"} <= set(own):
        return EXACT, 0
    if field.exact or field.vetoes.intersection(words):
        return 0, 0
    for phrase in field.words:
        is_telling = len("".join(phrase)) > 2 and phrase not in (("tag",), ("max",), ("min",))
        if is_telling and set(phrase) <= set(words):
            return LOOSE, 0
    return 0, 0


@cache
def _phrases(name: str, vocabulary: Vocabulary) -> tuple[dict[str, int], frozenset[str]]:
    """A field's phrases in the spellings that are compared, and the words that add nothing."""
    field = vocabulary.fields[name]
    idle = vocabulary.fillers
    if field.stands_for:
        idle = idle.union(*vocabulary.fields[field.stands_for].words)
    known: dict[str, int] = {}
    for place, phrase in enumerate(field.words):
        known.setdefault("".join(phrase), place)
        known.setdefault("".join(sorted(phrase)), place)
    return known, idle
