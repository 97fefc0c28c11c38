"""Asks a question once where many files raise it, with an entry that covers them all."""

import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.questions import Question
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
            entries = frozenset(answer.entry.split("\n", 2)[2] for answer in question.answers)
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
    entries = (tomllib.loads(answer.entry)["formats"][0] for answer in questions[0].answers)
    keys = {key for entry in entries for key in entry} - {"files"}
    # Files often differ in just that: one for each tank, or for each direction.
    if "constants" in keys:
        return
    asking = {question.file for question in questions}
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
    path = PurePosixPath(_escaped(file))
    return f"{path.parent}/*{path.suffix}" if len(path.parts) == 2 else _name_pattern(file)


def _name_pattern(file: str) -> str:
    return re.sub(r"\d+(?:[-_./ ]\d+)*", "[0-9]*", _escaped(file))


def _escaped(file: str) -> str:
    return re.sub(r"[\[*?]", r"[\g<0>]", file)


def _for_pattern(question: Question, pattern: str, count: int) -> Question:
    head = f"[[formats]]\nfiles = {json.dumps(pattern, ensure_ascii=False)}\n"
    answers = (replace(one, entry=head + one.entry.split("\n", 2)[2]) for one in question.answers)
    text = Text("reading.many-files", question=question.text, count=count, pattern=pattern)
    return replace(question, text=text, answers=tuple(answers))
