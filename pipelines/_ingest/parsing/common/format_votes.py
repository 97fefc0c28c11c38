"""Decisions that rest on a whole table, such as its decimal sign, made while it streams past.

Each block adds its votes and is read by the count so far. If the final count decides otherwise,
the table is read again; if it cannot decide, the table is refused.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from pipelines._ingest.parsing.common.errors import UnreadableError

_Choice = TypeVar("_Choice")
Votes = Counter[str]
Question = tuple[str, str]
"""What is asked, and about which column."""


class FormatVotes:
    def __init__(self, settled: Mapping[Question, Any] | None = None) -> None:
        self.votes: dict[Question, Votes] = {}
        self._settled = settled or {}
        self._rules: dict[Question, Callable[[Votes], Any]] = {}
        self._used: dict[Question, set[Any]] = {}

    def decide(
        self,
        question: Question,
        votes: Mapping[str, Any],
        rule: Callable[[Votes], _Choice],
        meanwhile: _Choice,
    ) -> _Choice:
        count = self.votes.setdefault(question, Counter())
        count.update({name: int(number) for name, number in votes.items()})
        self._rules.setdefault(question, rule)
        try:
            choice = self._settled[question] if question in self._settled else rule(count)
        except UnreadableError:
            choice = meanwhile
        self._used.setdefault(question, set()).add(choice)
        return cast(_Choice, choice)

    def result(self) -> dict[Question, Any]:
        return {question: rule(self.votes[question]) for question, rule in self._rules.items()}

    def held_throughout(self) -> bool:
        return all(self._used[question] == {choice} for question, choice in self.result().items())
