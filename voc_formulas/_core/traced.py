"""A number that remembers how it was obtained."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NoReturn

from voc_formulas._core.notation import input_symbols, unit_of, written
from voc_formulas._core.sources import Citation, Source

_NUMBER = (int, float)
OPERATIONS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": math.pow,
    "negate": operator.neg,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "minimum": min,
    "maximum": max,
    "sum": lambda *terms: math.fsum(terms),
    "same": lambda value: value,
    "if_at_most": lambda value, bound, then, otherwise: then if value <= bound else otherwise,
}


class Traced(float):
    """An immutable float with its name, its unit, and either operands or a source.

    Ordinary operators build the tree. A value that is not known is NaN, and so is all that is
    computed from it: it never turns into zero.

    >>> loss = (0.74 * Traced.given(100, "inflow_m3", symbol="Q")).named("filling_loss_kg")
    >>> loss, loss.unit, loss.formula(), loss.formula(lambda node: f"{node:g}")
    (74.0, 'kg', '0.74 × Q', '0.74 × 100')
    """

    __slots__ = ("_inputs", "detail", "name", "operands", "operation", "source", "symbol")

    name: str
    """What it is, ending in its unit. Empty for a bare number or a step within a formula."""
    symbol: str
    """How an equation writes it."""
    detail: str
    """Which one it is, where there are several: a line id, a period, an event's time."""
    source: Source | None
    """Where a given value comes from, or where a formula is published."""
    operation: str | None
    operands: tuple["Traced", ...]
    # Set on first use, as the checks, the lineage and each report all ask for it.
    _inputs: tuple["Traced", ...]

    def __new__(
        cls,
        value: float,
        name: str = "",
        symbol: str = "",
        detail: str = "",
        source: Source | None = None,
        operation: str | None = None,
        operands: tuple["Traced", ...] = (),
    ) -> "Traced":
        # Unrolled, as a large site makes a million of these.
        node = float.__new__(cls, value)
        _set_detail(node, detail)
        _set_name(node, name)
        _set_operands(node, operands)
        _set_operation(node, operation)
        _set_source(node, source)
        _set_symbol(node, symbol)
        return node

    @staticmethod
    def given(
        value: float | None,
        name: str,
        *,
        symbol: str = "",
        detail: str = "",
        source: Source | None = None,
    ) -> "Traced":
        """Make a value that has no formula. ``None`` makes an unknown one."""
        return Traced(math.nan if value is None else value, name, symbol, detail, source)

    def named(
        self, name: str, *, symbol: str = "", detail: str = "", source: Citation | None = None
    ) -> "Traced":
        """This value as a result of its own, which later formulas show by its symbol."""
        if self.name or not self.operation:
            return Traced(self, name, symbol, detail, source, "same", (self,))
        return Traced(self, name, symbol, detail, source, self.operation, self.operands)

    def labelled(self, *, symbol: str | None = None, detail: str | None = None) -> "Traced":
        """The same node under another symbol or detail."""
        symbol = self.symbol if symbol is None else symbol
        detail = self.detail if detail is None else detail
        if (symbol, detail) == (self.symbol, self.detail):
            return self
        return Traced(self, self.name, symbol, detail, self.source, self.operation, self.operands)

    @property
    def unit(self) -> str:
        return unit_of(self.name)

    @property
    def value(self) -> float | None:
        """The plain number, or None where it is not known."""
        return None if math.isnan(self) else float(self)

    @property
    def inputs(self) -> tuple["Traced", ...]:
        """The named values that this one's formula uses, each once, in order of appearance."""
        if not self.operands:
            return ()
        if not hasattr(self, "_inputs"):
            _set_inputs(self, tuple(_named_operands(self, {}).values()))
        return self._inputs

    def walk(self) -> Iterator["Traced"]:
        """This value and every named one below it, each once."""
        seen: set[int] = set()
        waiting = [self]
        while waiting:
            node = waiting.pop()
            if id(node) not in seen:
                seen.add(id(node))
                yield node
                waiting += reversed(node.inputs)

    def formula(
        self, show: Callable[["Traced"], str] | None = None, *, spreadsheet: bool = False
    ) -> str:
        """The right-hand side. ``show`` writes each input: its symbol, its value or its cell."""
        shown = input_symbols(self) if show is None else map(show, self.inputs)
        return written(self, dict(zip(map(id, self.inputs), shown, strict=True)), spreadsheet)[0]

    def recomputed(self, replacements: Mapping[str, float]) -> float:
        """The value if the given values of these names were others. Ranges are not checked."""
        done: dict[int, float] = {}

        def evaluate(node: Traced) -> float:
            if node.operation is None:
                return float(replacements.get(node.name, node))
            if id(node) not in done:
                done[id(node)] = _compute(node.operation, [evaluate(o) for o in node.operands])
            return done[id(node)]

        return evaluate(self)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Traced value cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        labels = (self.name, self.symbol, self.detail, self.source)
        return Traced, (float(self), *labels, self.operation, self.operands)

    def __add__(self, other: float) -> "Traced":
        return _binary("add", self, other)

    def __radd__(self, other: float) -> "Traced":
        return _binary("add", other, self)

    def __sub__(self, other: float) -> "Traced":
        return _binary("subtract", self, other)

    def __rsub__(self, other: float) -> "Traced":
        return _binary("subtract", other, self)

    def __mul__(self, other: float) -> "Traced":
        return _binary("multiply", self, other)

    def __rmul__(self, other: float) -> "Traced":
        return _binary("multiply", other, self)

    def __truediv__(self, other: float) -> "Traced":
        return _binary("divide", self, other)

    def __rtruediv__(self, other: float) -> "Traced":
        return _binary("divide", other, self)

    def __pow__(self, other: float, modulo: None = None) -> "Traced":
        return _binary("power", self, other)

    def __rpow__(self, other: float, modulo: None = None) -> "Traced":
        return _binary("power", other, self)

    def __neg__(self) -> "Traced":
        return _apply("negate", self)


_set_inputs, *_set_fields = (vars(Traced)[slot].__set__ for slot in Traced.__slots__)
_set_detail, _set_name, _set_operands, _set_operation, _set_source, _set_symbol = _set_fields


def total(terms: Iterable[float]) -> Traced:
    """The sum as one step, however many terms it has.

    >>> total([1.5, 2, 3]).formula()
    '1.5 + 2 + 3'
    """
    return _apply("sum", *terms)


def sqrt(value: float) -> Traced:
    return _apply("sqrt", value)


def exp(value: float) -> Traced:
    return _apply("exp", value)


def log(value: float) -> Traced:
    """The natural logarithm."""
    return _apply("log", value)


def minimum(first: float, second: float) -> Traced:
    return _binary("minimum", first, second)


def maximum(first: float, second: float) -> Traced:
    return _binary("maximum", first, second)


def if_at_most(value: float, bound: float, then: float, otherwise: float) -> Traced:
    """Choose between two values by a bound.

    The tree keeps both branches, so that a spreadsheet can cross from one to the other.
    """
    return _apply("if_at_most", value, bound, then, otherwise)


def _named_operands(node: Traced, found: dict[int, Traced]) -> dict[int, Traced]:
    for operand in node.operands:
        if operand.name:
            found[id(operand)] = operand
        elif operand.operands:
            _named_operands(operand, found)
    return found


def _binary(operation: str, left: float, right: float) -> Traced:
    if not isinstance(left, _NUMBER) or not isinstance(right, _NUMBER):
        # Lets an array or a series take over.
        return NotImplemented
    first, second = float(left), float(right)
    is_unknown = math.isnan(first) or math.isnan(second)
    value = math.nan if is_unknown else OPERATIONS[operation](first, second)
    nodes = (
        left if isinstance(left, Traced) else Traced(left),
        right if isinstance(right, Traced) else Traced(right),
    )
    return Traced(value, "", "", "", None, operation, nodes)


def _apply(operation: str, *operands: float) -> Traced:
    nodes = tuple(o if isinstance(o, Traced) else Traced(o) for o in operands)
    value = _compute(operation, [float(node) for node in nodes])
    return Traced(value, operation=operation, operands=nodes)


def _compute(operation: str, values: list[float]) -> float:
    return math.nan if any(map(math.isnan, values)) else OPERATIONS[operation](*values)
