"""Merges the traced trees into one numbered graph that holds each input and result once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from voc_formulas import Setting, Traced, total

# Keeps a formula well within Excel's 8192 characters and 255 arguments.
_MOST_INPUTS = 60
_PARTIAL_SUM = "partial_sum:"


class Step(NamedTuple):
    node: Traced
    inputs: tuple[int, ...]
    """The step of each of ``node.inputs``."""
    spreadsheet: str
    """Its formula with ``{0}``, ``{1}``... for the inputs; empty for a given value."""


class Steps:
    def __init__(self) -> None:
        self.all: list[Step] = []
        """Each comes after its inputs."""
        self._by_content: dict[object, int] = {}
        # An id is only unique while its object lives, so the object is kept with it.
        self._by_identity: dict[int, tuple[Traced, int]] = {}

    def __getitem__(self, number: int) -> Step:
        return self.all[number]

    def number(self, node: Traced) -> int:
        """Return a node's step number, adding the step if it is new.

        Copies of a node, such as those under another symbol, get the same number.
        """
        if known := self._by_identity.get(id(node)):
            return known[1]
        step = self._step(node)
        # A settings key names one value, whatever it is used for.
        detail = "" if isinstance(node.source, Setting) else node.detail
        content = (node.name, detail, node.source, node.value, step.spreadsheet, step.inputs)
        number = self._by_content.setdefault(content, len(self.all))
        if number == len(self.all):
            self.all.append(step)
        self._by_identity[id(node)] = node, number
        return number

    def below(
        self, roots: Iterable[int], follow: Callable[[int], Sequence[int]] | None = None
    ) -> list[int]:
        """Return these steps and all that they use, each once, from the top down."""
        found: dict[int, None] = {}
        waiting = list(roots)[::-1]
        while waiting:
            if (number := waiting.pop()) not in found:
                found[number] = None
                waiting += reversed(follow(number) if follow else self.all[number].inputs)
        return list(found)

    def _step(self, node: Traced) -> Step:
        if not node.operands:
            return Step(node, (), "")
        if len(inputs := node.inputs) > _MOST_INPUTS:
            node = _with_short_sums(node, node)
            inputs = node.inputs
        return Step(node, tuple(map(self.number, inputs)), template(node, spreadsheet=True))


def template(node: Traced, *, spreadsheet: bool = False) -> str:
    """Return the formula with ``{0}``, ``{1}``... in place of ``node.inputs``."""
    places = {id(shown): f"{{{place}}}" for place, shown in enumerate(node.inputs)}
    return node.formula(lambda shown: places[id(shown)], spreadsheet=spreadsheet)


def is_partial_sum(node: Traced) -> bool:
    return node.name.startswith(_PARTIAL_SUM)


def _with_short_sums(node: Traced, owner: Traced) -> Traced:
    operands = [o if o.name else _with_short_sums(o, owner) for o in node.operands]
    # The partial sums of a whole result are in its unit; those of a step within it may not be.
    name = f"{_PARTIAL_SUM}_{owner.name}" if node is owner else _PARTIAL_SUM
    while node.operation == "sum" and len(groups := list(_groups(operands))) > 1:
        operands = [
            total(group).named(name, symbol="Σ", detail=f"{place}/{len(groups)}")
            for place, group in enumerate(groups, start=1)
        ]
    labels = (node.name, node.symbol, node.detail, node.source)
    return Traced(node, *labels, node.operation, tuple(operands))


def _groups(terms: list[Traced]) -> Iterator[list[Traced]]:
    group: list[Traced] = []
    size = 0
    for term in terms:
        own = 1 if term.name else max(len(term.inputs), 1)
        if group and size + own > _MOST_INPUTS:
            yield group
            group, size = [], 0
        group.append(term)
        size += own
    yield group
