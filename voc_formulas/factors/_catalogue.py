"""All factors by id, with a site's own values in place of some."""

from collections.abc import Iterator, Mapping
from functools import cache

from voc_formulas._core.traced import Traced
from voc_formulas.factors import (
    _fittings,
    _landings,
    _leaks,
    _liquids,
    _loading,
    _paints,
    _roofs,
    _simplified,
)
from voc_formulas.factors._entry import Entry

_TABLES = (_roofs, _fittings, _paints, _simplified, _liquids, _loading, _leaks, _landings)


@cache
def _entries() -> dict[str, Entry]:
    return {entry.id: entry for table in _TABLES for entry in table.entries()}


class Factors(Mapping[str, Traced]):
    """Each factor as a traced value whose ``detail`` is its id. American tables are in SI units.

    >>> factor = PUBLISHED["annex-4/k_d"]
    >>> factor, factor.unit, factor.source.confidence
    (0.5, 'kmol/(m·a)', 'official-text')
    >>> Factors({"annex-4/k_d": 0.21})["annex-4/k_d"]
    0.21
    """

    def __init__(self, own: Mapping[str, float] | None = None) -> None:
        self._own = dict(own or {})
        self._nodes: dict[str, Traced] = {}
        for factor_id in self._own:
            if factor_id not in self:
                raise ValueError(f"{factor_id!r} is no factor's id")

    def __getitem__(self, factor_id: str) -> Traced:
        if factor_id not in self._nodes:
            _, value, name, symbol, citation = _entries()[factor_id]
            own = self._own.get(factor_id)
            source = citation if own is None else getattr(own, "source", None)
            self._nodes[factor_id] = Traced.given(
                value if own is None else own, name, symbol=symbol, detail=factor_id, source=source
            )
        return self._nodes[factor_id]

    def __contains__(self, factor_id: object) -> bool:
        return factor_id in _entries()

    def __iter__(self) -> Iterator[str]:
        return iter(_entries())

    def __len__(self) -> int:
        return len(_entries())


PUBLISHED = Factors()
