"""Writes a traced formula for people or for a spreadsheet, with only the brackets it needs."""

from collections import Counter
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


def _bracketed(text: str) -> str:
    """Put a negative number in brackets."""
    return f"({text})" if text.startswith(("-", "−")) else text


def input_symbols(node: "Traced") -> list[str]:
    """The symbol of each of ``node.inputs`` in its formula; repeated ones are numbered."""
    symbols = [shown.symbol or shown.name for shown in node.inputs]
    counts, seen = Counter(symbols), Counter[str]()
    for position, symbol in enumerate(symbols):
        if counts[symbol] > 1:
            seen[symbol] += 1
            symbols[position] = f"{symbol}{',' if '_' in symbol else '_'}{seen[symbol]}"
    return symbols


def written(node: "Traced", inputs: dict[int, str], spreadsheet: bool) -> tuple[str, int]:
    """Return a node's formula, and the rank of its outermost operation.

    ``inputs`` has the text of each named operand, by its id.
    """
    if (operation := node.operation) is None or not node.operands:
        return _bracketed(repr(float(node)).removesuffix(".0")), _ATOM
    parts = [
        (_bracketed(inputs[id(each)]), _ATOM) if each.name else written(each, inputs, spreadsheet)
        for each in node.operands
    ]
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
