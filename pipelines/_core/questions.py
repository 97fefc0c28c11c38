"""Questions about a log file, each with the ``[[formats]]`` entries that answer it."""

import tomllib
from dataclasses import dataclass
from typing import Any

from pipelines._core.i18n.text import Locale, Text


@dataclass(frozen=True)
class Answer:
    reading: Text
    """One way to understand the file."""
    gives: Text | None
    """What the file yields when it is read that way. None for a file too large to try."""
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
        return {"file": self.file, "column": self.column, **text, "answers": answers}
