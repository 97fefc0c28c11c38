"""Turns a year's traced values into rows. Equal values with equal derivations become one node."""

from decimal import Decimal
from itertools import chain

from pipelines._core.database import Row
from voc_formulas import Citation, LogRows, Setting, Traced, input_symbols


def six_digits(value: float | None) -> str:
    """Format a value to six digits, with no exponent and with all digits before the point."""
    if value is None:
        return "?"
    if abs(value) >= 1e5:
        return f"{value:.0f}"
    text = f"{value + 0.0:.6g}"
    return f"{Decimal(text):f}" if "e" in text else text


class Graph:
    def __init__(self, year: int) -> None:
        self.year = year
        self.nodes: list[Row] = []
        self.rows: list[Row] = []
        self._operands: list[str] = []
        # The value is kept with its number, so that no other object can take over its identity.
        self._by_identity: dict[int, tuple[int, Traced]] = {}
        self._by_content: dict[object, int] = {}

    def add(self, value: Traced) -> int:
        """Add a value's node after those of its inputs, and return its id."""
        if known := self._by_identity.get(id(value)):
            return known[0]
        inputs = value.inputs if value.operands else ()
        input_ids = tuple(map(self.add, inputs))
        blanks = {id(node): f"{{{position}}}" for position, node in enumerate(inputs)}
        template = value.formula(lambda node: blanks[id(node)]) if inputs else ""
        labels = (value.name, value.symbol, value.detail, value.source)
        content = (*labels, value.value, template, input_ids)
        node_id = self._by_content.setdefault(content, len(self.nodes))
        if node_id == len(self.nodes):
            self._append(value, template, input_ids)
        self._by_identity[id(value)] = node_id, value
        return node_id

    def _append(self, value: Traced, template: str, input_ids: tuple[int, ...]) -> None:
        key = {"year": self.year, "node_id": len(self.nodes)}
        node: Row = key | _source(value) | {"value": value.value, "unit": value.unit}
        node |= {"name": value.name, "symbol": value.symbol, "detail": value.detail}
        if input_ids:
            symbols = input_symbols(value)
            node |= {
                "formula": template.format(*symbols),
                "calculation": template.format(*(self._operands[i] for i in input_ids)),
                "input_ids": input_ids,
                "input_symbols": symbols,
            }
        self.nodes.append(node)
        shown = six_digits(value.value)
        self._operands.append(f"({shown})" if shown.startswith("-") else shown)
        for cited in value.source.files if isinstance(value.source, LogRows) else ():
            lines = chain.from_iterable(range(first, last + 1) for first, last in cited.lines)
            self.rows.append(key | vars(cited) | {"lines": list(lines)})


def _source(value: Traced) -> Row:
    if isinstance(value.source, Citation):
        cited = value.source
        return {"source_kind": "citation", "source": str(cited), "section": cited.section}
    if isinstance(value.source, Setting):
        return {"source_kind": "setting", "source": str(value.source)}
    return {"source_kind": "rows" if value.source else "none"}
