"""Decisions that rest on a whole table, such as its decimal sign, made while it streams past.

Each block adds its votes and is read by the count so far. If the final count decides otherwise,
the table is read again; if it cannot decide, the table is refused.
"""

from ast import literal_eval
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar, cast

from pipelines._ingest.parsing.doubts import UnreadableError

_Choice = TypeVar("_Choice")
Votes = Counter[str]
Decision = tuple[str, str]
"""What is asked, and about which column."""


class UndecidedError(Exception):
    """A restored decision has not come up again, and later rows may have changed it."""


class StoredVotes(NamedTuple):
    decision: Decision
    votes: dict[str, int]
    used: set[str]
    lasting: str | None
    """A rule cannot be stored, so the ``repr`` of its choice is, where that will last."""


class FormatVotes:
    def __init__(self, settled: Mapping[Decision, Any] | None = None) -> None:
        self.votes: dict[Decision, Votes] = {}
        self._settled = settled or {}
        self._rules: dict[Decision, Callable[[Votes], Any]] = {}
        self._used: dict[Decision, set[str]] = {}
        self._restored: dict[Decision, Any] = {}
        self._has_compared = False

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

    def of_all_columns(self, question: str) -> list[Votes]:
        """Return every column's votes, for a rule that cannot decide by its own."""
        self._has_compared = True
        return [count for (asked, _), count in self.votes.items() if asked == question]

    def result(self) -> dict[Decision, Any]:
        return {decision: self._choice(decision) for decision in self.votes}

    def held_throughout(self) -> bool:
        return all(self._used[asked] == {repr(choice)} for asked, choice in self.result().items())

    def stored(self) -> list[StoredVotes]:
        stored = []
        for decision, count in self.votes.items():
            lasting, self._has_compared = None, False
            with suppress(UnreadableError, UndecidedError):
                choice = self._choice(decision)
                lasting = None if self._has_compared else repr(choice)
            stored.append(StoredVotes(decision, dict(count), self._used[decision], lasting))
        return stored

    def restore(self, stored: list[StoredVotes]) -> None:
        for decision, count, used, lasting in stored:
            self.votes[decision], self._used[decision] = Counter(count), used
            if lasting:
                self._restored[decision] = literal_eval(lasting)

    def _choice(self, decision: Decision) -> Any:
        if decision in self._rules:
            return self._rules[decision](self.votes[decision])
        if decision not in self._restored:
            raise UndecidedError
        return self._restored[decision]
