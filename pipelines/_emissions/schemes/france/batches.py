"""A rack's loads of one product and arrival in one period, by each loading method."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pipelines._activity.model.depot import Loads
from pipelines._core.periods import Period
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.materials import Stock
from pipelines._settings.model.dated_changes import Default, InForce
from pipelines._settings.model.equipment import LoadingMethod, Rack
from voc_formulas import MissingInputError, NotApplicableError, Traced, loading, total
from voc_formulas.liquids import Vapour, condensed_vapour_kg_m3


@dataclass(frozen=True, eq=False)
class Batch:
    builder: InventoryBuilder
    state: InForce[Rack]
    period: Period
    product: str
    arrival: loading.Arrival | None
    loads: list[Loads]

    @property
    def stock(self) -> Stock:
        return self.builder.materials.stock(self.product, self.period.first_day)

    @cached_property
    def volume_m3(self) -> Traced:
        return self._sum((each.volume_m3 for each in self.loads), "loaded_volume_m3", "V")

    def displaced_kg(self, method: LoadingMethod, *, of_benzene: bool = False) -> Traced:
        """Compute the vapour that the loads displace, before any recovery."""
        rack, factors = self.state.settings, self.builder.materials.factors
        masses = self._part(self.masses_kg(method), of_benzene)
        if method in ("concawe", "api-2523"):
            return self._sum(masses, "displaced_vapour_kg", "E")
        saturated = self._sum(masses, "saturated_vapour_kg", "m")
        if method == "annex-1":
            formula, arrival = loading.annex_1_kg, self._arrival
        else:
            # AP-42 has one factor for a ship or a barge, however it comes.
            is_vessel = rack.carrier in ("barge", "ship")
            formula, arrival = loading.ap_42_kg, "emptied" if is_vessel else self._arrival
        mass = formula(saturated, rack.carrier, rack.mode, arrival, factors=factors)
        return mass.labelled(detail=self._detail)

    def masses_kg(self, method: LoadingMethod) -> list[Traced]:
        """Return a mass for each group of loads. What it displaces is in proportion to that."""
        if method == "concawe":
            return self._by_concawe()
        return self._by_api() if method == "api-2523" else self._saturated

    def released_kg(self, displaced_kg: Traced) -> Traced:
        """Compute the part of the displaced vapour that the rack itself releases.

        What a named VRU lets out is that VRU's own line.
        """
        rack = self.state.settings
        collected = self.state.stated("collection_efficiency")
        recovered = None if rack.vru else self.state.stated("recovery_efficiency")
        if collected is None:
            source = Default(self.state.key("collection_efficiency"))
            collected = Traced.given(0, "collection_efficiency", source=source)
        return loading.released_kg(displaced_kg, collected, recovered).labelled(detail=self._detail)

    def concawe_shares(self) -> dict[str, Traced]:
        rack, factors = self.state.settings, self.builder.materials.factors
        if rack.carrier not in ("road", "rail"):
            raise NotApplicableError("way_of_loading")
        before, splash = map(self.state.stated, ("preloading_saturation", "splash_share"))
        if before is None:
            before = factors[f"concawe/c_p/{self._arrival}"]
        if splash is None:
            splash = factors.get(f"concawe/v_b/{rack.carrier}/{rack.mode}")
        if splash is None:
            raise MissingInputError(self.state.key("splash_share"))
        return {
            "preloading_saturation": before.labelled(symbol="C_p"),
            "splash_share": splash.labelled(symbol="V_b"),
        }

    @property
    def _detail(self) -> str:
        return f"{self.product} {self.period}"

    @property
    def _arrival(self) -> loading.Arrival:
        if self.arrival is None:
            raise MissingInputError(self.state.key("arrival"))
        return self.arrival

    @cached_property
    def states(self) -> list[tuple[Traced, Traced, Vapour]]:
        """Each group's volume, temperature and vapour."""
        liquid, states = self.stock.liquid, []
        for each in self.loads:
            degrees = each.temperature
            if isinstance(degrees, date):
                degrees = self.builder.facts.weather.air_temperature_c(degrees).labelled(symbol="t")
            states.append((each.volume_m3, degrees, liquid.vapour(degrees)))
        return states

    @cached_property
    def _saturated(self) -> list[Traced]:
        return [
            loading.saturated_vapour_kg(volume, degrees, gas.pressure_kpa, gas.molar_mass_g_mol)
            for volume, degrees, gas in self.states
        ]

    def _by_concawe(self) -> list[Traced]:
        shares, factors = self.concawe_shares(), self.builder.materials.factors
        return [
            loading.concawe_kg(
                volume,
                loading.concawe_pct(gas.pressure_kpa, **shares, factors=factors),
                condensed_vapour_kg_m3(gas.molar_mass_g_mol, factors=factors),
            )
            for volume, _, gas in self.states
        ]

    def _by_api(self) -> list[Traced]:
        factors = self.builder.materials.factors
        return [
            loading.api_2523_kg(volume, gas.pressure_kpa, gas.molar_mass_g_mol, factors=factors)
            for volume, _, gas in self.states
        ]

    def _part(self, masses: list[Traced], of_benzene: bool) -> list[Traced]:
        if not of_benzene:
            return masses
        shares = (gas.benzene_share for _, _, gas in self.states)
        pairs = zip(masses, shares, strict=True)
        return [m.labelled(symbol="m_i") * share for m, share in pairs if share is not None]

    def _sum(self, terms: Iterable[Traced], name: str, symbol: str) -> Traced:
        parts = list(terms)
        if len(parts) == 1 and parts[0].name == name and parts[0].operands:
            return parts[0].labelled(detail=self._detail)
        return total(parts).named(name, symbol=symbol, detail=self._detail)
