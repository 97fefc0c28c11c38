"""What a measure saves: the tank alone, computed again with other settings."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from pipelines._activity.model.depot import TankPeriod
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import Line, YearFacts
from pipelines._emissions.declaration.saving import Saving
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.common.tank_spans import TankSpan, tank_spans
from pipelines._settings.products import grade_of
from voc_formulas import Traced

Change = dict[str, object] | None
"""The keys that a measure sets on a tank, or None where it does not suit the tank."""
_SMALLEST_SAVING_KG = 0.1


@dataclass(frozen=True)
class Measure:
    id: str
    change: Callable[[TankSpan], Change]
    assumption: str = ""
    """The message key of its assumption, where the usual one does not hold for this method."""
    in_summer_only: bool = False


def _summer_grade(span: TankSpan) -> Change:
    product, day = span.state.settings.product, span.period.first_day
    # The other methods tell an own product by its vapour pressure, not by its grade.
    has_grade = span.fuel == "gasoline" and (span.by_carbura or product == "winter-gasoline")
    is_winter = has_grade and grade_of(span.builder.site, product, day) == "winter"
    return {"product": "summer-gasoline"} if is_winter else None


def _vapour_balancing(span: TankSpan) -> Change:
    return None if span.state.settings.type == "vapour-balanced" else {"type": "vapour-balanced"}


BY_ANY_METHOD = (
    Measure("summer-grade", _summer_grade, in_summer_only=True),
    Measure("vapour-balancing", _vapour_balancing),
)


@dataclass(frozen=True)
class TankMeasures:
    by_carbura: Sequence[Measure]
    by_other_methods: Sequence[Measure]
    mass: Callable[[TankSpan], float]
    """Computes a span's kg as the scheme declares it, or NaN where the method refuses."""

    def __call__(
        self, facts: YearFacts, lines: Sequence[Line], most_tanks: int
    ) -> Iterator[Saving]:
        """Yield what each measure would save on the tanks that emit most.

        A measured tank is left out, as it has no formula to compute again.
        """
        masses: dict[str | None, float] = defaultdict(float)
        for line in lines:
            if line.source == "tank":
                masses[line.subject] += float("nan" if line.basis == "measured" else line.voc_kg)
        serving = (tank for tank in facts.site.tanks if tank.in_service(facts.period.last_day))
        emitting = [(kg, tank) for tank in serving if (kg := masses[f"tank/{tank.id}"]) > 0]
        builder = InventoryBuilder(facts)
        for tank_kg, tank in heapq.nlargest(most_tanks, emitting, key=lambda pair: pair[0]):
            yield from self._of_tank(tank_spans(builder, tank), tank_kg)

    def _of_tank(self, year: list[TankSpan], tank_kg: float) -> Iterator[Saving]:
        # The tank as it last stood decides, so that nothing is proposed that has been done.
        latest = year[-1]
        for measure in (*self._measures(latest), *BY_ANY_METHOD):
            if measure.in_summer_only:
                parts = [part for part in _in_summer(year) if measure.change(part)]
                change = measure.change(parts[0]) if parts else None
                before_kg = sum(map(self.mass, parts))
            else:
                parts, change, before_kg = year, measure.change(latest), tank_kg
            if not change:
                continue
            saved_kg = before_kg - sum(self.mass(self._altered(part, measure)) for part in parts)
            if saved_kg >= _SMALLEST_SAVING_KG:
                title = Text(f"measure.{measure.id}")
                assumption = Text(f"measure.assumes_{measure.assumption or measure.id}")
                tank = latest.state.settings.id
                yield Saving(tank, measure.id, title, assumption, change, tank_kg, saved_kg)

    def _measures(self, span: TankSpan) -> Sequence[Measure]:
        return self.by_carbura if span.by_carbura else self.by_other_methods

    def _altered(self, span: TankSpan, measure: Measure) -> TankSpan:
        if measure not in (*self._measures(span), *BY_ANY_METHOD):
            return span
        tank = span.state.settings.model_copy(update=measure.change(span))
        return replace(span, state=replace(span.state, settings=tank))


def _in_summer(year: list[TankSpan]) -> Iterator[TankSpan]:
    """Yield the spans' parts within May to September, with the flows shared out by days."""
    for span in year:
        period, flows = span.period, span.flows
        summer = Period(
            max(period.first_day, date(period.year, 5, 1)),
            min(period.last_day, date(period.year, 9, 30)),
        )
        if summer.days > 0:
            share = summer.days / period.days
            inflow = Traced.given(flows.inflow_m3 * share, "inflow_m3")
            outflow = Traced.given(flows.outflow_m3 * share, "outflow_m3")
            yield replace(span, flows=TankPeriod(summer, inflow, outflow))
