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
Decision = tuple[str, str]
"""What is asked, and about which column."""


class FormatVotes:
    def __init__(self, settled: Mapping[Decision, Any] | None = None) -> None:
        self.votes: dict[Decision, Votes] = {}
        self._settled = settled or {}
        self._rules: dict[Decision, Callable[[Votes], Any]] = {}
        self._used: dict[Decision, set[str]] = {}

    def decide(
        self,
        decision: Decision,
        votes: Mapping[str, Any],
        rule: Callable[[Votes], _Choice],
        meanwhile: _Choice,
    ) -> _Choice:
        count = self.votes.setdefault(decision, Counter())
        count.update({name: int(number) for name, number in votes.items()})
        self._rules.setdefault(decision, rule)
        try:
            choice = self._settled[decision] if decision in self._settled else rule(count)
        except UnreadableError:
            choice = meanwhile
        self._used.setdefault(decision, set()).add(repr(choice))
        return cast(_Choice, choice)

    def result(self) -> dict[Decision, Any]:
        """Decide by the final count. After ``restore``, each must have been asked again."""
        return {decision: self._rules[decision](count) for decision, count in self.votes.items()}

    def held_throughout(self) -> bool:
        return all(self._used[asked] == {repr(choice)} for asked, choice in self.result().items())

    def to_json(self) -> list[Any]:
        return [[asked, count, sorted(self._used[asked])] for asked, count in self.votes.items()]

    def restore(self, stored: list[Any]) -> None:
        for (question, column), count, used in stored:
            self.votes[question, column], self._used[question, column] = Counter(count), set(used)
