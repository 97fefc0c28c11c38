"""What the reader cannot decide, and the ``[[formats]]`` keys that would decide it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from pipelines._core.i18n.text import Text


@dataclass(frozen=True)
class Choice:
    reading: Text
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Doubt:
    text: Text
    column: str | None
    choices: Sequence[Choice]


def read_as(reading: str) -> Choice:
    """Offer a value of ``read_as``."""
    return Choice(Text(f"reading.as-{reading}"), {"read_as": reading})


def constant_choice(field: str, value: str) -> Choice:
    """Offer one value of a field for all rows."""
    text = Text("reading.all-rows-are", field=field, value=value)
    return Choice(text, {"constants": {field: value}})


def direction_choices(column: str, words: Sequence[str], **settings: Any) -> list[Choice]:
    """Offer two words as in and out, either way round."""
    return [
        Choice(
            Text("reading.as-directions", column=column, inward=inward, outward=outward),
            {**settings, "words": {inward: "in", outward: "out"}},
        )
        for inward, outward in permutations(words)
    ]
