"""Turns a doubt into a question, by reading the file once for each possible answer."""

import glob
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines._core.i18n.text import Text
from pipelines._core.questions import About, Answer, Question, entry_of
from pipelines._ingest.parsing.arrays import texts
from pipelines._ingest.parsing.doubts import MEGABYTE, Choice, Doubt, read_as
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.sources.file_reading import RECORDS_FILE, FileReading, LogFile
from pipelines._ingest.sources.registry import AMOUNT_COLUMNS, SOURCES
from pipelines._settings.model.formats import ROW_RULES, Format, added_up

_MOST_ANSWERS = 28
_MOST_TRIAL_BYTES = 32 * MEGABYTE
_MOST_IN_TURN = 6
_MOST_TRIALS = 80
_ELSEWHERE = read_as("nothing")
_OF_ONE_FILE = frozenset({"constants", "sheet", "date_cells"})
_CHOOSE_COLUMNS = frozenset({"columns", "add_columns", "tags"})
_Entry = dict[str, Any]


class _Trial(NamedTuple):
    gives: Text
    doubts: list[Doubt]
    is_stopped: bool


@dataclass
class QuestionBuilder:
    log: LogFile
    context: ReadingContext
    scratch_dir: Path
    read: Callable[[LogFile, ReadingContext, Path, None], tuple[FileReading, list[Doubt]]]
    _trials: dict[str, _Trial] = field(default_factory=dict)

    def question(self, doubt: Doubt, *, is_tried: bool = True) -> Question:
        choices = list(doubt.choices if doubt.word else doubt.choices[:_MOST_ANSWERS])
        is_tried &= doubt.word is None
        choices += [] if _ELSEWHERE in choices or doubt.word else [_ELSEWHERE]
        answers = tuple(self._answer(doubt, one, is_tried=is_tried) for one in choices)
        parts = tuple(self.question(replace(one, headings=doubt.headings)) for one in doubt.parts)
        place = self.context.format.files, doubt.column
        return Question(*place, doubt.text, answers, _about(doubt), doubt.word, parts)

    def doubts_behind(self, doubt: Doubt) -> list[Doubt]:
        """List the doubts that will come up once this one, which stops the reading, is answered."""
        may_be_foreign = _ELSEWHERE in doubt.choices
        return [] if may_be_foreign else list(self._behind(doubt, ()).values())

    def _behind(self, doubt: Doubt, answered: tuple[_Entry, ...]) -> dict[str, Doubt]:
        choices = [one for one in doubt.choices[:_MOST_ANSWERS] if one != _ELSEWHERE]
        # What follows from one choice of a column may not be asked of the column that is meant.
        picks_column = any(_CHOOSE_COLUMNS & choice.settings.keys() for choice in choices)
        outcomes = []
        for choice in choices if picks_column else choices[:2]:
            entries = (*answered, self._entry(doubt, choice))
            if len(entries) > _MOST_IN_TURN or not (trial := self._try(*entries)):
                return {}
            found = {_identity(one): one for one in trial.doubts}
            if found.pop(_identity(doubt), None) is None and len(found) == 1 and trial.is_stopped:
                found |= self._behind(trial.doubts[0], entries)
            outcomes.append(found)
            if picks_column and not found:
                break
        fullest = max(outcomes, key=len, default={})
        needed = outcomes if picks_column else []
        return {key: one for key, one in fullest.items() if all(key in o for o in needed)}

    def _answer(self, doubt: Doubt, choice: Choice, *, is_tried: bool) -> Answer:
        entry = self._entry(doubt, choice)
        trial = self._try(entry) if is_tried and choice != _ELSEWHERE else None
        return Answer(choice.reading, trial.gives if trial else None, entry_of(entry))

    def _entry(self, doubt: Doubt, choice: Choice) -> _Entry:
        current = self.context.for_headings(doubt.headings).format
        if doubt.headings and not _is_of_one_file(doubt, choice.settings, current):
            scope = {
                "files": f"{self.context.source}/*",
                "headings": [*dict.fromkeys(doubt.headings)],
            }
            return {**scope, **choice.settings}
        entry: _Entry = {"files": glob.escape(current.files)}
        for key, value in choice.settings.items():
            # The entry's table replaces one that a wider pattern set, so it repeats that one.
            repeats = isinstance(value, dict) and key not in ROW_RULES
            entry[key] = added_up(key, getattr(current, key), value) if repeats else value
        return entry

    def _try(self, *entries: _Entry) -> _Trial | None:
        size = (len(self._trials) + 1) * self.log.content.stat().st_size
        has_room = size <= _MOST_TRIAL_BYTES and len(self._trials) < _MOST_TRIALS
        if (key := repr(entries)) not in self._trials and has_room:
            stated = (*self.context.entries, *map(Format.model_validate, entries))
            context = replace(self.context, entries=stated).for_headings(())
            with tempfile.TemporaryDirectory(dir=self.scratch_dir) as folder:
                reading, doubts = self.read(self.log, context, Path(folder), None)
                gives = summary_of(reading, Path(folder) / RECORDS_FILE, context.source)
            self._trials[key] = _Trial(gives, doubts, not reading.records)
        return self._trials.get(key)


def _identity(doubt: Doubt) -> str:
    return repr((doubt.column, doubt.choices[0].settings))


def _about(doubt: Doubt) -> About:
    keys = {key for choice in doubt.choices for key in choice.settings}
    if doubt.about or "units" in keys:
        return doubt.about or "unit"
    is_column = doubt.column or (keys & _CHOOSE_COLUMNS)
    return "column" if is_column and doubt.text.key != "reading.other-log" else "file"


def _is_of_one_file(doubt: Doubt, settings: Mapping[str, Any], current: Format) -> bool:
    """Whether an answer says nothing of other files with these headings."""
    column = doubt.column or ""
    if "read_as" in settings and not column.startswith(doubt.headings):
        return True
    # Among more columns, a position would mean another one.
    names = [*settings.get("columns", {}).values(), *settings.get("add_columns", ())]
    by_position = column.startswith("#") or any(isinstance(one, int) and one for one in names)
    # An entry for the headings would yield to what is stated for this file.
    corrects = any(
        getattr(current, key).keys() & value if isinstance(value, dict) else getattr(current, key)
        for key, value in settings.items()
        if key not in ROW_RULES
    )
    is_own = settings == _ELSEWHERE.settings or bool(_OF_ONE_FILE & settings.keys())
    return is_own or by_position or corrects


def summary_of(reading: FileReading, records_file: Path, source: str) -> Text:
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
        if table[name].null_count == len(table) or name == "stock":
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
