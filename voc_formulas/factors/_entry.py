"""How a table lists its factors."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from voc_formulas._core.sources import Citation


class Entry(NamedTuple):
    id: str
    value: float
    name: str
    symbol: str
    source: Citation


def row(
    prefix: str, columns: dict[str, str], values: Iterable[float], source: Citation
) -> Iterator[Entry]:
    """Yield one factor per column, whose id ends in the column's symbol.

    ``columns`` maps each symbol to its quantity's name.
    """
    for (symbol, name), value in zip(columns.items(), values, strict=True):
        yield Entry(f"{prefix}/{symbol.lower()}", value, name, symbol, source)
