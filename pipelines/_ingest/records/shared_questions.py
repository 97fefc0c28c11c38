"""Asks a question once where many files raise it, with an entry that covers them all."""

import glob
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.questions import Answer, Question, entry_of
from pipelines._settings.model.formats import Format, format_for

_FEWEST_FILES = 3
# What holds for one export holds for the next, even where that one gave no cause to ask.
_HABITS = frozenset(
    {"decimal", "thousands", "date_order", "words", "struck_rows"}
    | {"count_rows", "reverse_rows", "skip_rows", "only_rows"}
)


def share_questions(
    findings: list[Finding], files: Collection[str], formats: list[Format]
) -> list[Finding]:
    """Keep the first of equal questions, and let the other files' findings point to it.

    Each file keeps a finding, since a waiver or a seal's check goes by the file.
    """
    groups: dict[tuple[object, ...], dict[int, Question]] = defaultdict(dict)
    for at, finding in enumerate(findings):
        if (question := finding.question) and question.text.key != "reading.other-log":
            entries = frozenset(_for_files(answer, "").entry for answer in question.answers)
            groups[finding.code, question.text.key, question.column, entries][at] = question
    shared = list(findings)
    for questions in groups.values():
        for pattern, covered in _patterns(list(questions.values()), files, formats):
            firsts: dict[int | None, str] = {}
            for at, question in questions.items():
                if question.file not in covered:
                    continue
                if first := firsts.get(findings[at].year):
                    text = Text("reading.same-question", file=first)
                    shared[at] = replace(findings[at], text=text, question=None)
                else:
                    firsts[findings[at].year] = question.file
                    wider = _for_pattern(question, pattern, len(covered))
                    shared[at] = replace(findings[at], text=wider.message, question=wider)
    return shared


def _patterns(
    questions: list[Question], files: Collection[str], formats: list[Format]
) -> Iterator[tuple[str, set[str]]]:
    """Yield patterns that reach no unrelated file, each with the asking files that it covers."""
    entries = [one.formats for one in questions[0].answers if not _leaves_out(one)]
    keys = {key for entry in entries for key in entry} - {"files"}
    # Files often differ in just that: one for each tank, or for each direction.
    if "constants" in keys:
        return
    asking = {question.file for question in questions}
    if all("headings" in entry for entry in entries):
        if len(asking) >= _FEWEST_FILES:
            yield entries[0]["files"], asking
        return
    for shape_of in (_folder_pattern, _name_pattern):
        for pattern in sorted(set(map(shape_of, asking))):
            reached = set(filter(Format(files=pattern).matches, files))
            covered, others = reached & asking, reached - asking
            is_series = keys <= _HABITS and len(set(map(_name_pattern, reached))) == 1
            # The new entry would override what is stated for a file that does not ask.
            is_stated = any(
                keys & format_for(one, formats).model_dump(exclude_defaults=True).keys()
                for one in others
            )
            if len(covered) >= _FEWEST_FILES and (not others or (is_series and not is_stated)):
                asking -= covered
                yield pattern, covered


def _folder_pattern(file: str) -> str:
    path = PurePosixPath(glob.escape(file))
    return f"{path.parent}/*{path.suffix}" if len(path.parts) == 2 else _name_pattern(file)


def _name_pattern(file: str) -> str:
    return re.sub(r"\d+(?:[-_./ ]\d+)*", "[0-9]*", glob.escape(file))


def _for_pattern(question: Question, pattern: str, count: int) -> Question:
    answers = (one if _leaves_out(one) else _for_files(one, pattern) for one in question.answers)
    text = Text("reading.many-files", question=question.text, count=count, pattern=pattern)
    parts = (
        replace(part, answers=tuple(_for_files(one, pattern) for one in part.answers))
        for part in question.parts
    )
    return replace(question, text=text, answers=tuple(answers), parts=tuple(parts))


def _for_files(answer: Answer, pattern: str) -> Answer:
    return replace(answer, entry=entry_of(answer.formats | {"files": pattern}))


def _leaves_out(answer: Answer) -> bool:
    """Whether it takes the file out, which no pattern may do to later files."""
    return answer.formats.get("read_as") == "nothing"
