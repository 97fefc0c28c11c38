"""Writes a traced formula for people or for a spreadsheet, with only the brackets it needs."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from voc_formulas._core.traced import Traced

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


def write_formula(node: "Traced", show: Callable[["Traced"], str] | None, spreadsheet: bool) -> str:
    if show is None:
        symbols = _symbols_by_identity(node)
        return _Writer(lambda shown: symbols[id(shown)], spreadsheet).step(node)[0]
    return _Writer(show, spreadsheet).step(node)[0]


def input_symbols(node: "Traced") -> list[str]:
    """The symbol of each of ``node.inputs`` in its formula; repeated ones are numbered."""
    symbols = [shown.symbol or shown.name for shown in node.inputs]
    counts, seen = Counter(symbols), Counter[str]()
    for position, symbol in enumerate(symbols):
        if counts[symbol] > 1:
            seen[symbol] += 1
            symbols[position] = f"{symbol}{',' if '_' in symbol else '_'}{seen[symbol]}"
    return symbols


def _symbols_by_identity(node: "Traced") -> dict[int, str]:
    return dict(zip(map(id, node.inputs), input_symbols(node), strict=True))


class _Writer:
    def __init__(self, show: Callable[["Traced"], str], spreadsheet: bool) -> None:
        self.show = show
        self.spreadsheet = spreadsheet

    def step(self, node: "Traced") -> tuple[str, int]:
        if node.operation is None or not node.operands:
            return _atom(repr(float(node)).removesuffix(".0"))
        parts = [
            _atom(self.show(operand)) if operand.name else self.step(operand)
            for operand in node.operands
        ]
        if node.operation in _CALLS:
            template = _CALLS[node.operation][self.spreadsheet]
            return template.format(*(text for text, _ in parts)), _ATOM
        if len(parts) == 1:
            return parts[0]
        rank, *signs = _INFIX[node.operation]
        associative = node.operation in ("add", "sum", "multiply")
        least = [rank + (rank == _POWER)] + [rank + (not associative)] * (len(parts) - 1)
        texts = [
            text if own >= needed else f"({text})"
            for (text, own), needed in zip(parts, least, strict=True)
        ]
        return signs[self.spreadsheet].join(texts), rank


def _atom(text: str) -> tuple[str, int]:
    return (f"({text})" if text.startswith(("-", "−")) else text), _ATOM
