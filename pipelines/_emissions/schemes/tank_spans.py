"""The spans of a year for which a tank is computed, and what a method is given for each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property, partial
from typing import Any

from pipelines._activity.model.depot import TankPeriod
from pipelines._core.periods import Period
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.materials import Stock
from pipelines._settings.model.dated_changes import InForce
from pipelines._settings.model.equipment import Tank
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of, method_of
from voc_formulas import MissingInputError, Setting, Traced, tanks, total

_TANK_KEYS = frozenset(field.name for field in fields(tanks.Tank))


@dataclass(frozen=True, eq=False)
class TankSpan:
    """A period in which a tank holds a product, and neither changes."""

    builder: InventoryBuilder
    state: InForce[Tank]
    flows: TankPeriod
    fuel: str
    whole_year: list["TankSpan"]
    """All the tank's spans, this one among them."""

    @property
    def period(self) -> Period:
        return self.flows.period

    @property
    def subject(self) -> str:
        return f"tank/{self.state.settings.id}"

    @property
    def by_carbura(self) -> bool:
        return method_of(self.builder.site, self.state.settings, self.period.first_day) == "carbura"

    @property
    def stock(self) -> Stock:
        return self.builder.materials.stock(self.state.settings.product, self.period.first_day)

    @property
    def throughput_m3(self) -> Traced:
        """The flow that causes a loss: a fixed roof's inflow, or a floating roof's outflow."""
        floats = self.state.settings.type.endswith("floating-roof")
        return self.flows.outflow_m3 if floats else self.flows.inflow_m3

    @cached_property
    def design(self) -> tanks.Tank:
        return design_of(self.state)

    @cached_property
    def turnovers(self) -> Traced:
        """The tank's turnovers in the whole year, so that cutting the year changes nothing."""
        if self is not self.whole_year[0]:
            return self.whole_year[0].turnovers
        return total(
            each.throughput_m3.labelled(symbol="Q")
            / each.state.traced("usable_volume_m3").labelled(symbol="V_u")
            for each in self.whole_year
        ).named("turnovers", symbol="N")

    def with_keys(self, keys: Mapping[str, object]) -> "TankSpan":
        """Return the same span of a tank that has these keys set."""
        return replace(self, state=self.state.with_keys(keys))

    def method(self) -> tanks.Method:
        stated = method_of(self.builder.site, self.state.settings, self.period.first_day)
        if stated and stated != "carbura":
            return stated
        weather, factors = self.builder.weather(self.period), self.builder.materials.factors
        return tanks.default_method(self.design, self.stock.liquid, weather, factors=factors)

    def loss(self, method: tanks.Method, design: tanks.Tank | None = None) -> tanks.TankLoss:
        return self._by(partial(tanks.loss, method), design)

    def reference_loss(self, method: tanks.Method, *, has_valve: bool = False) -> tanks.TankLoss:
        return self._by(partial(tanks.reference_loss, method, has_valve=has_valve))

    def _by(
        self, formula: Callable[..., tanks.TankLoss], design: tanks.Tank | None = None
    ) -> tanks.TankLoss:
        liquid = self.stock.liquid
        try:
            return formula(
                design or self.design,
                liquid,
                weather=self.builder.weather(self.period),
                throughput_m3=self.throughput_m3,
                year_share=self.builder.year_share(self.period),
                turnovers=self.turnovers,
                factors=self.builder.materials.factors,
            )
        except MissingInputError as error:
            raise with_full_keys(error, self.state) from None


def design_of(state: InForce[Tank]) -> tanks.Tank:
    tank = state.settings
    given: dict[str, Any] = {}
    for key in tank.model_fields_set & _TANK_KEYS:
        value = getattr(tank, key)
        given[key] = state.traced(key) if type(value) in (int, float) else value
    if tank.fittings is not None:
        given["fittings"] = {
            name: Traced(
                count, "fitting_count", "N", name, Setting(f'{state.key("fittings")}."{name}"')
            )
            for name, count in tank.fittings.items()
        }
    return tanks.Tank(**given)


def with_full_keys(
    error: MissingInputError, state: InForce[Tank], product: str | None = None
) -> MissingInputError:
    """Name the missing inputs by their keys in ``site.toml``."""
    own = {
        "density_kg_m3": f"products.{product or state.settings.product}.density_kg_m3",
        "solar_absorptance": f"{state.table_key}.solar_absorptance / paint",
    }
    return MissingInputError(*(own.get(key, f"{state.table_key}.{key}") for key in error.names))


def tank_spans(builder: InventoryBuilder, tank: Tank) -> list[TankSpan]:
    """Cut a tank's year into the spans in which it holds a product.

    Only its own changes and its product's cut a period's weather.
    """
    found: list[TankSpan] = []
    for entry in builder.facts.activity.tanks.get(tank.id, []):
        day = entry.period.first_day
        state = tank.on(day, f"tanks.{tank.id}")
        fuel = fuel_of(builder.site, state.settings.product, day) or "other"
        if fuel == "empty":
            continue
        if found and not found[-1].by_carbura and not _changes_on(builder.site, tank, day):
            entry = _joined(found.pop().flows, entry)
        found.append(TankSpan(builder, state, entry, fuel, found))
    return found


def _changes_on(site: Site, tank: Tank, day: date) -> bool:
    product = site.products.get(tank.on(day, "").settings.product)
    return day in tank.cut_days() or (product is not None and day in product.cut_days())


def _joined(first: TankPeriod, second: TankPeriod) -> TankPeriod:
    period = Period(first.period.first_day, second.period.last_day)
    inflow, outflow = (
        total(getattr(part, name).labelled(symbol=symbol) for part in (first, second)).named(
            name, detail=str(period)
        )
        for name, symbol in (("inflow_m3", "Q_in"), ("outflow_m3", "Q_out"))
    )
    return TankPeriod(period, inflow, outflow)
