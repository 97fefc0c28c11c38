"""Questions about a log file, each with the ``[[formats]]`` entries that answer it."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pipelines._core.i18n.text import Locale, Text

About = Literal["column", "word", "product", "unit", "file"]


@dataclass(frozen=True)
class Answer:
    reading: Text
    """One way to understand the file."""
    gives: Text | None
    """What the file yields when it is read that way. None where that was not tried."""
    entry: str
    """The ``[[formats]]`` entry, as TOML to append to ``site.toml``."""

    @property
    def formats(self) -> dict[str, Any]:
        """The entry as a table."""
        return dict(tomllib.loads(self.entry)["formats"][0])


@dataclass(frozen=True)
class Question:
    file: str
    column: str | None
    text: Text
    answers: tuple[Answer, ...]
    about: About = "file"
    word: str | None = None
    """The word, product or unit that is asked about, as the column's cells spell it."""
    parts: tuple["Question", ...] = ()
    """The same question for each of the column's words. Answering them all answers it."""

    @property
    def message(self) -> Text:
        """Word the question with all its answers, for the console and the reports."""
        answers: Text | str = ""
        for number, answer in reversed(list(enumerate(self.answers, start=1))):
            reading = answer.reading
            if answer.gives:
                reading = Text("reading.reading-gives", reading=reading, gives=answer.gives)
            answers = Text(
                "reading.answer", number=number, reading=reading, entry=answer.entry, rest=answers
            )
        if self.text.key == "reading.other-log":
            # It keeps its key and its values, by which the app moves the file.
            return self.text + Text("reading.question", question="", answers=answers)
        return Text("reading.question", question=self.text, answers=answers)

    def rendered(self, locale: Locale) -> dict[str, Any]:
        """Return the question as ``declaration.json`` holds it."""
        answers = [
            {
                "reading": answer.reading.render(locale),
                "reading_message": answer.reading.to_json(),
                "gives": answer.gives.render(locale) if answer.gives else None,
                "gives_message": answer.gives.to_json() if answer.gives else None,
                "formats": answer.formats,
                "toml": answer.entry,
            }
            for answer in self.answers
        ]
        text = {"text": self.text.render(locale), "text_message": self.text.to_json()}
        place = {"file": self.file, "column": self.column, "about": self.about, "word": self.word}
        parts = [part.rendered(locale) for part in self.parts]
        return {**place, **text, "answers": answers, "parts": parts}


def merged_entries(answers: Iterable[Answer]) -> list[dict[str, Any]]:
    """Merge chosen answers: one entry for a table's headings, and one for the file alone."""
    entries: dict[tuple[str, ...], dict[str, Any]] = {}
    for table in (answer.formats for answer in answers):
        entry = entries.setdefault((table["files"], *table.get("headings", ())), {})
        for key, value in table.items():
            if not isinstance(value, dict):
                entry[key] = value
                continue
            own = entry.setdefault(key, {})
            own |= {n: own.get(n, []) + v if isinstance(v, list) else v for n, v in value.items()}
    return list(entries.values())


def entry_of(table: Mapping[str, Any]) -> str:
    """Write a ``[[formats]]`` entry as TOML."""
    return "\n".join(["[[formats]]", *_pairs(table)])


def quoted(text: str) -> str:
    """Quote the text as a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z_][A-Za-z0-9_]*', key) else quoted(key)} = {_toml(value)}"
        for key, value in table.items()
    ]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return quoted(value) if isinstance(value, str) else str(value)
