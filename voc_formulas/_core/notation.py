"""Writes a traced formula for people or for a spreadsheet, with only the brackets it needs."""

from collections import Counter
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from voc_formulas._core.traced import Traced

_Shape: TypeAlias = int | str | tuple[str, tuple["_Shape", ...]]
"""An input's place, a bare number, or an operation with its operands."""
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
# Operation: its rank, its sign for people, its sign for a spreadsheet.
_INFIX = {
    "add": (_SUM, " + ", "+"),
    "sum": (_SUM, " + ", "+"),
    "subtract": (_SUM, " − ", "-"),
    "multiply": (_PRODUCT, " × ", "*"),
    "divide": (_PRODUCT, " / ", "/"),
    "power": (_POWER, "^", "^"),
}
_CALLS = {
    "sqrt": ("√({0})", "SQRT({0})"),
    "exp": ("exp({0})", "EXP({0})"),
    "log": ("ln({0})", "LN({0})"),
    "minimum": ("min({0}; {1})", "MIN({0},{1})"),
    "maximum": ("max({0}; {1})", "MAX({0},{1})"),
    "negate": ("(−({0}))", "(-({0}))"),
    "if_at_most": ("({2} if {0} ≤ {1}, else {3})", "IF({0}<={1},{2},{3})"),
}


def templates(node: "Traced") -> tuple[str, str]:
    """Write the formula for people and for a spreadsheet, with ``{0}``... for ``node.inputs``."""
    return _templates(_shape(node, {}))


def bracketed(text: str) -> str:
    """Put a negative number in brackets."""
    return f"({text})" if text.startswith(("-", "−")) else text


def input_symbols(node: "Traced") -> list[str]:
    """The symbol of each of ``node.inputs`` in its formula; repeated ones are numbered."""
    symbols = [shown.symbol or shown.name for shown in node.inputs]
    if len(set(symbols)) == len(symbols):
        return symbols
    counts, seen = Counter(symbols), Counter[str]()
    for position, symbol in enumerate(symbols):
        if counts[symbol] > 1:
            seen[symbol] += 1
            symbols[position] = f"{symbol}{',' if '_' in symbol else '_'}{seen[symbol]}"
    return symbols


def _shape(node: "Traced", places: dict[int, int]) -> _Shape:
    if node.operation is None or not node.operands:
        return repr(float(node))
    parts = [
        places.setdefault(id(operand), len(places)) if operand.name else _shape(operand, places)
        for operand in node.operands
    ]
    return node.operation, tuple(parts)


@lru_cache(maxsize=1024)
def _templates(shape: _Shape) -> tuple[str, str]:
    """Write each shape once: a large site uses a few dozen, each a thousand times."""
    return _written(shape, spreadsheet=False)[0], _written(shape, spreadsheet=True)[0]


def _written(shape: _Shape, spreadsheet: bool) -> tuple[str, int]:
    """Return a shape's text, and the rank of its outermost operation."""
    if isinstance(shape, int):
        return f"{{{shape}}}", _ATOM
    if isinstance(shape, str):
        return bracketed(shape.removesuffix(".0")), _ATOM
    operation, operands = shape
    parts = [_written(operand, spreadsheet) for operand in operands]
    if operation in _CALLS:
        return _CALLS[operation][spreadsheet].format(*(text for text, _ in parts)), _ATOM
    if len(parts) == 1:
        return parts[0]
    rank, *signs = _INFIX[operation]
    associative = operation in ("add", "sum", "multiply")
    least = [rank + (rank == _POWER)] + [rank + (not associative)] * (len(parts) - 1)
    texts = [
        text if own >= needed else f"({text})"
        for (text, own), needed in zip(parts, least, strict=True)
    ]
    return signs[spreadsheet].join(texts), rank
