"""Evaluates traced trees again for many cases at once, with some of their inputs replaced."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import repeat

from voc_formulas._core.traced import OPERATIONS, Traced

Inputs = Callable[[Traced], Sequence[float] | None]
"""A named node's value in each case; None leaves it to its operands, or as it is."""


class Replay:
    """Evaluates a traced value again for many cases, with some inputs replaced.

    It is far cheaper than a scheme's run per case, but checks no range and picks no method anew.
    """

    def __init__(self, cases: int, inputs: Inputs) -> None:
        self._cases, self._inputs = cases, inputs
        self._done: dict[int, tuple[Traced, Sequence[float] | None]] = {}

    def __call__(self, root: float) -> Sequence[float]:
        return self.varied(root) or [float(root)] * self._cases

    def varied(self, node: float) -> Sequence[float] | None:
        """Return the node's value in each case, or None where no replaced input bears on it."""
        if not isinstance(node, Traced) or not (node.name or node.operands):
            return None
        if id(node) not in self._done:
            values = self._inputs(node) if node.name else None
            if values is None and node.operation:
                values = self._computed(OPERATIONS[node.operation], node.operands)
            # The node is kept, or another could take its id.
            self._done[id(node)] = node, values
        return self._done[id(node)][1]

    def _computed(
        self, operation: Callable[..., float], operands: Sequence[Traced]
    ) -> list[float] | None:
        varied = [self.varied(operand) for operand in operands]
        if not any(varied):
            return None
        columns = [
            values or list(repeat(float(operand), self._cases))
            for values, operand in zip(varied, operands, strict=True)
        ]
        # A comparison would let an unknown value vanish.
        if not math.isnan(sum(map(sum, columns))):
            with suppress(ArithmeticError, ValueError):
                return list(map(operation, *columns))
        return [_or_unknown(operation, case) for case in zip(*columns, strict=True)]


def _or_unknown(operation: Callable[..., float], values: Sequence[float]) -> float:
    with suppress(ArithmeticError, ValueError):
        if not any(map(math.isnan, values)):
            return operation(*values)
    return math.nan
