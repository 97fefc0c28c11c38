"""How far the draft's total moves with its main inputs, and under other readings of the method."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pipelines._emissions.declaration.assembly import declare_lines
from pipelines._emissions.declaration.model import Declaration, Scheme
from pipelines._weather.hot_day_rule import HOT_DAY
from voc_formulas import Replay, Traced


class _Step(NamedTuple):
    inputs: tuple[str, ...]
    added: float = 0
    factor: float = 1


# Whole steps, not slopes: the hot-day curve jumps from 49 to 50.
STEPS = {
    "kg_per_hot_day": _Step(("hot_days",), added=1),
    "kg_per_m_s": _Step(("mean_wind_m_s",), added=1),
    "kg_per_kelvin": _Step(("mean_tmax_c", "mean_tmin_c", "air_temperature_c"), added=1),
    "kg_per_pct_throughput": _Step(("inflow_m3", "outflow_m3", "loaded_volume_m3"), factor=1.01),
}
_INPUTS = {name for step in STEPS.values() for name in step.inputs}


def moves_kg(draft: Declaration) -> dict[str, float | None]:
    """Return the total's change for each of the ``STEPS``; zero where no line uses the input."""
    total_kg = draft.totals.voc_kg
    totals = Replay(len(STEPS), _stepped)(total_kg)
    moves = {key: kg - float(total_kg) for key, kg in zip(STEPS, totals, strict=True)}
    if draft.facts.weather.hot_days.value == HOT_DAY.most_days:
        # The method ends here, so this is what the last day added.
        moves["kg_per_hot_day"] = (
            float(total_kg) - by_hot_days([HOT_DAY.most_days - 1])(total_kg)[0]
        )
    return {key: None if math.isnan(kg) else kg for key, kg in moves.items()}


def _stepped(node: Traced) -> list[float] | None:
    if node.name not in _INPUTS:
        return None
    value = float(node)
    return [
        value * step.factor + step.added if node.name in step.inputs else value
        for step in STEPS.values()
    ]


def total_by_summer_days(draft: Declaration) -> float | None:
    """Return the total if days of exactly 25.0 °C counted too; None if no line counts days."""
    weather, total_kg = draft.facts.weather, draft.totals.voc_kg
    count = weather.summer_days
    if count is None or count > HOT_DAY.most_days or weather.means.stated.hot_days is not None:
        return None
    if total_kg.value is None or not (totals := by_hot_days([count]).varied(total_kg)):
        return None
    return totals[0]


def totals_by_edition(scheme: Scheme, draft: Declaration) -> dict[str, float | None]:
    return {
        edition: _under(edition, scheme, draft).totals.voc_kg.value for edition in scheme.editions
    }


def _under(edition: str, scheme: Scheme, draft: Declaration) -> Declaration:
    if edition == draft.edition:
        return draft
    site = draft.facts.site
    year = site.year(draft.year).model_copy(update={"edition": edition})
    site = site.model_copy(update={"years": site.years | {draft.year: year}})
    return declare_lines(scheme, replace(draft.facts, site=site))


def by_hot_days(counts: Sequence[float]) -> Replay:
    """Replay a figure once for each of these counts of hot days."""
    return Replay(len(counts), lambda node: counts if node.name == "hot_days" else None)
