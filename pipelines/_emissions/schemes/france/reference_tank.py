"""The fixed-roof tank against which articles 48 and 49 of the 2010 order hold a real one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from pipelines._emissions.schemes.carbura.tanks import bare_roof_kg
from pipelines._emissions.schemes.common.inventory_builder import unknown_kg
from pipelines._emissions.schemes.common.refusals import Refusal, attempt
from pipelines._emissions.schemes.common.tanks import Result
from voc_formulas import Traced, tanks, total


@dataclass(frozen=True)
class ReferenceTank:
    """One tank's reference, over the periods in which it was not vapour-balanced."""

    results: list[Result]

    @cached_property
    def freely_vented_kg(self) -> Traced:
        """Article 48's reference, by the real tank's method, weather, product and throughput."""
        return self._sum(lambda result: _by_own_method(result, has_valve=False))

    @cached_property
    def with_valve_kg(self) -> Traced:
        """Article 49's reference: the same, with a pressure-vacuum valve."""
        return self._sum(lambda result: _by_own_method(result, has_valve=True))

    @cached_property
    def simplified_kg(self) -> Traced:
        """The reference by annex 2 at 20 °C, which is how the 1986 order defines its own."""
        return self._sum(lambda result: result.span.reference_loss("annex-2").total_kg)

    def _sum(self, mass_of: Callable[[Result], Traced]) -> Traced:
        mass = attempt(lambda: total(map(mass_of, self.results)))
        known = unknown_kg() if isinstance(mass, Refusal) else mass
        return known.named("reference_loss_kg", symbol="E_ref", detail=self.results[0].span.subject)


def _by_own_method(result: Result, *, has_valve: bool) -> Traced:
    if result.method == "carbura":
        return bare_roof_kg(result.span)
    method = cast(tanks.Method, result.method or result.span.method())
    return result.span.reference_loss(method, has_valve=has_valve).total_kg
