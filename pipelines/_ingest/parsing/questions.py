"""Turns a doubt into a question, by reading the file once for each possible answer."""

import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines._core.i18n.text import Text
from pipelines._core.questions import Answer, Question
from pipelines._ingest.parsing.arrays import texts
from pipelines._ingest.parsing.doubts import MEGABYTE, Choice, Doubt, quoted
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.sources.file_reading import RECORDS_FILE, FileReading, LogFile
from pipelines._ingest.sources.registry import AMOUNT_COLUMNS, SOURCES
from pipelines._settings.model.formats import ROW_RULES, Format, added_up, format_for

_MOST_ANSWERS = 24
_MOST_TRIAL_BYTES = 32 * MEGABYTE


@dataclass
class QuestionBuilder:
    log: LogFile
    context: ReadingContext
    scratch_dir: Path
    read: Callable[[LogFile, ReadingContext, Path, None], FileReading]
    _gives: dict[str, Text | None] = field(default_factory=dict)

    def question(self, doubt: Doubt) -> Question:
        answers = tuple(map(self._answer, doubt.choices[:_MOST_ANSWERS]))
        return Question(self.context.format.files, doubt.column, doubt.text, answers)

    def _answer(self, choice: Choice) -> Answer:
        current = self.context.format
        pattern = "".join(f"[{sign}]" if sign in "[*?" else sign for sign in current.files)
        settings: dict[str, Any] = {"files": pattern}
        for key, value in choice.settings.items():
            # The entry's table replaces one that a wider pattern set, so it repeats that one.
            repeats = isinstance(value, dict) and key not in ROW_RULES
            settings[key] = added_up(key, getattr(current, key), value) if repeats else value
        entry = "\n".join(["[[formats]]", *_pairs(settings)])
        if entry not in self._gives:
            entries = [current.model_copy(update={"files": "*"}), Format.model_validate(settings)]
            answered = replace(self.context, format=format_for(current.files, entries))
            self._gives[entry] = self._try(answered)
        return Answer(choice.reading, self._gives[entry], entry)

    def _try(self, context: ReadingContext) -> Text | None:
        if (len(self._gives) + 1) * self.log.content.stat().st_size > _MOST_TRIAL_BYTES:
            return None
        with tempfile.TemporaryDirectory(dir=self.scratch_dir) as folder:
            reading = self.read(self.log, context, Path(folder), None)
            return _summary(reading, Path(folder) / RECORDS_FILE, context.source)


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


def _summary(reading: FileReading, records_file: Path, source: str) -> Text:
    """Say what a reading gives: its records, their days, and their sum or range."""
    if not (reading.first_time and reading.last_time):
        if any(remark.loses_rows for remark in reading.remarks):
            return Text("reading.gives-question")
        return Text("reading.gives-nothing", rejected=reading.rejects)
    text = Text(
        "reading.gives-records",
        count=reading.records,
        rejected=reading.rejects,
        first=reading.first_time.date(),
        last=reading.last_time.date(),
    )
    names = [column.name for column in SOURCES[source].columns]
    with pq.ParquetFile(records_file) as file:
        table = file.read(names)
    for name in (column.name for column in SOURCES[source].columns if column.type == "DOUBLE"):
        if table[name].null_count == len(table):
            continue
        if "direction" in names:
            groups = pc.equal(table["direction"], texts(["in"])[0])
            sums = [
                pc.sum(table[name].filter(rows), min_count=0).as_py()
                for rows in (groups, pc.invert(groups))
            ]
            text = Text("reading.gives-flows", before=text, inflow=sums[0], outflow=sums[1])
        elif name in AMOUNT_COLUMNS:
            total = pc.sum(table[name]).as_py()
            text = Text("reading.gives-sum", before=text, field=name, total=total)
        else:
            low, high = pc.min(table[name]).as_py(), pc.max(table[name]).as_py()
            text = Text("reading.gives-range", before=text, field=name, low=low, high=high)
    return text
