"""A step's equation as typeset runs, once in symbols and once in numbers."""

import re
from collections import Counter

from pipelines._reports.document.model import Run
from pipelines._reports.document.steps import template
from pipelines._reports.document.wording import Wording
from voc_formulas import Traced, input_symbols

_TOKEN = re.compile(
    r"(?P<power>\^)?(?:\{(?P<input>\d+)\}|(?<![\w.])(?P<number>nan|\d+(?:\.\d+)?(?:e[-+]?\d+)?))"
    r"|(?P<word> if |, else |, )"
)
_MOST_TERMS = 12


def symbol_runs(symbol: str) -> list[Run]:
    """Split a symbol into typeset runs: ``η_SD`` is η with the subscript SD."""
    base, _, index = symbol.partition("_")
    runs: list[Run] = [("var", base)] if base else []
    return [*runs, ("sub", index.replace("_", ","))] if index else runs


def symbols_of_inputs(node: Traced) -> list[str]:
    """Return the inputs' symbols, with x_1, x_2... where there is only a long name."""
    symbols = input_symbols(node)
    count: Counter[str] = Counter()
    for place, shown in enumerate(node.inputs):
        if not shown.symbol:
            count["x"] += 1
            symbols[place] = f"x_{count['x']}"
    return symbols


def in_symbols(node: Traced, wording: Wording) -> list[Run]:
    """Return the equation's right-hand side in symbols."""
    return _runs(_shortened(node), list(map(symbol_runs, symbols_of_inputs(node))), wording)


def equation(node: Traced, wording: Wording) -> tuple[list[Run], list[Run]]:
    """Return the equation's right-hand side in symbols and in numbers."""
    numbers: list[list[Run]] = [[_number(shown, wording)] for shown in node.inputs]
    return in_symbols(node, wording), _runs(_shortened(node), numbers, wording)


def plain(runs: list[Run]) -> str:
    """Join runs as plain text, with ``_`` for subscripts and ``^`` for exponents."""
    marks = {"var": "", "sub": "_", "sup": "^"}
    return "".join(run if isinstance(run, str) else marks[run[0]] + run[1] for run in runs)


def is_long_sum(node: Traced) -> bool:
    return node.operation == "sum" and len(node.operands) > _MOST_TERMS


def _shortened(node: Traced) -> str:
    formula = template(node)
    if not is_long_sum(node) or "(" in formula:
        return formula
    terms = formula.split(" + ")
    return " + ".join([*terms[:3], "…", terms[-1]])


def _number(value: float, wording: Wording) -> str:
    text = wording.exact(value)
    return f"(−{text[1:]})" if value < 0 else text


def _runs(formula: str, inputs: list[list[Run]], wording: Wording) -> list[Run]:
    runs: list[Run] = []
    position = 0
    for token in _TOKEN.finditer(formula):
        runs.append(formula[position : token.start()])
        position = token.end()
        if token["word"]:
            runs.append(_word(token["word"], wording))
            continue
        shown: list[Run] = (
            inputs[int(token["input"])]
            if token["input"]
            else [wording.exact(float(token["number"]), digits=10)]
        )
        runs += [("sup", plain(shown))] if token["power"] else shown
    return _joined([*runs, formula[position:]])


def _word(word: str, wording: Wording) -> str:
    if word == ", ":
        # A comma between arguments would read as a decimal comma.
        return "; "
    return f" {wording('if')} " if word == " if " else f"; {wording('else')} "


def _joined(runs: list[Run]) -> list[Run]:
    joined: list[Run] = []
    for run in runs:
        if joined and isinstance(run, str) and isinstance(joined[-1], str):
            joined[-1] += run
        elif run:
            joined.append(run)
    return joined
