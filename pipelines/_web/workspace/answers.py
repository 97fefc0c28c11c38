"""A file's questions as one form, and their answers as edits of ``[[formats]]``."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pipelines._core.questions import Answer, Question, merged_entries
from pipelines._web.workspace.settings_file import APPEND, Edit

_SCOPE = ("files", "headings")


def distinct(questions: Iterable[Question | None]) -> list[Question]:
    """Keep one of the questions that several sheets ask alike."""
    alike = {tuple(answer.entry for answer in one.answers): one for one in questions if one}
    return list(alike.values())


def offered(questions: Iterable[Question]) -> list[Answer]:
    """List the answers that the form shows: those for each word, where a question has parts."""
    return [answer for one in questions for part in one.parts or [one] for answer in part.answers]


def given_in(entries: Iterable[Mapping[str, Any]], questions: list[Question]) -> list[Answer]:
    """Return the answers that these entries hold."""
    stated = set(_statements(entries))
    return [one for one in offered(questions) if stated.issuperset(_statements([one.formats]))]


def answer_edits(
    chosen: list[Answer], given: list[Answer], entries: Mapping[int, dict[str, Any]]
) -> Iterator[Edit]:
    """Add the chosen answers, and take from the entries only the given ones that they replace."""
    gone = set(_statements(one.formats for one in given))
    gone -= set(_statements(one.formats for one in chosen))
    for at, entry in reversed(list(entries.items())):
        left = {key: _without(gone, (key,), value) for key, value in entry.items()}
        if any(value is not None for key, value in left.items() if key not in _SCOPE):
            yield from ((("formats", at, k), v) for k, v in left.items() if v != entry[k])
        else:
            yield ("formats", at), None
    new = merged_entries(one for one in chosen if one not in given)
    yield from ((("formats", APPEND), entry) for entry in new)


def _statements(entries: Iterable[Mapping[str, Any]]) -> Iterator[tuple[Any, ...]]:
    """Yield each single thing that entries say, such as ``("skip_rows", "Status", "X")``."""
    for key, value in (pair for entry in entries for pair in entry.items()):
        if isinstance(value, dict):
            for name, own in value.items():
                yield from ((key, name, one) for one in (own if isinstance(own, list) else [own]))
        elif key not in _SCOPE:
            yield from ((key, one) for one in (value if isinstance(value, list) else [value]))


def _without(gone: set[tuple[Any, ...]], place: tuple[str, ...], value: Any) -> Any:
    if isinstance(value, dict):
        left = {name: _without(gone, (*place, name), own) for name, own in value.items()}
        return {name: own for name, own in left.items() if own is not None} or None
    if isinstance(value, list):
        return [one for one in value if (*place, one) not in gone] or None
    return None if (*place, value) in gone else value
