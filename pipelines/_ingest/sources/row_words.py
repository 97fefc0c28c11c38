"""Looks up headers and cells in the lists of ``row_words.toml``."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path

from pipelines._ingest.sources.vocabulary import common, phrase_of

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")
_SMALL_WORDS = frozenset(
    {"de", "di", "du", "der", "des", "of", "in", "en", "nr", "id", "name", "is"}
)
_LONGEST_TEXT = 300


def has_word(text: str, *lists: str) -> bool:
    """Whether the text holds a word or phrase of one of the lists."""
    return bool(_pattern(lists).search(_spelt(text)))


def other_words(text: str, *lists: str) -> list[str]:
    """Return the text's words that are in none of the lists, less numbers and months."""
    words = _pattern(lists).sub(" ", _spelt(text)).split()
    return [w for w in words if not (w.isdigit() or w in _SMALL_WORDS or w in common().months)]


def text_before(text: str, *lists: str) -> str | None:
    """Return what precedes the first word of the lists; None if the text has none."""
    found = _pattern(lists).search(_spelt(text))
    return found.string[: found.start()] if found else None


def is_only(text: str, wanted: str, *beside: str) -> bool:
    """Whether the text has a word of the wanted list, and beyond that only words of ``beside``."""
    return has_word(text, wanted) and not other_words(text, wanted, *beside)


@cache
def rough_pattern(*lists: str) -> str:
    """Return a pattern that finds at least the lists' words, to thin out a large column at once."""
    phrases = (phrase for name in lists for phrase in _lists()[name].split(","))
    stems = {max(re.findall(r"\w+", phrase), key=len) for phrase in phrases}
    # A letter with an accent may lack it, or be written as two.
    return "|".join(sorted(re.sub(r"[^a-z]", "..?", stem) for stem in stems))


@lru_cache(maxsize=8192)
def _spelt(text: str) -> str:
    return " ".join(phrase_of(_WORD_BREAK.sub(" ", text[:_LONGEST_TEXT])))


@cache
def _pattern(lists: tuple[str, ...]) -> re.Pattern[str]:
    phrases = [phrase.strip() for name in lists for phrase in _lists()[name].split(",")]
    longest_first = sorted(phrases, key=len, reverse=True)
    patterns = (r"\w*".join(map(_spelt, phrase.split("*"))) for phrase in longest_first)
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


@cache
def _lists() -> Mapping[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
