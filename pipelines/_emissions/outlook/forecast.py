"""The outlook's figures: the scheme runs once on a typical year, and its trees on all others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.assembly import declare, declare_lines
from pipelines._emissions.declaration.model import Declaration, Limit, Scheme
from pipelines._emissions.outlook.expected_activity import FEWEST_DAYS, ExpectedActivity
from pipelines._emissions.outlook.projection import projected
from pipelines._emissions.outlook.scenarios import (
    FEWEST_YEARS,
    WEATHER_INPUTS,
    Scenario,
    Spread,
    typical,
    whole_year,
)
from pipelines._emissions.outlook.sensitivity import by_hot_days, moves_kg
from pipelines._weather.hot_day_rule import HOT_DAY
from voc_formulas import Appraisal, Replay, Setting, Traced

# Each further day on the chart costs a run of the scheme. This many lines in all may be spent.
_MOST_LINES_CHARTED = 400
_LINES_PER_RACK = 25
_LEAK_POINTS_PER_LINE = 200


@dataclass(frozen=True)
class Risk:
    limit: Limit
    years_over: int
    years: int
    from_hot_days: int | None
    """The fewest hot days of the year with which it is passed, all else being typical."""


@dataclass(frozen=True)
class Forecast:
    scheme: Scheme
    draft: Declaration
    scenarios: list[Scenario]
    expected_activity: ExpectedActivity

    @cached_property
    def hot_days(self) -> Spread | None:
        has_history = len(self.scenarios) >= FEWEST_YEARS
        return Spread.of(each.hot_days() for each in self.scenarios) if has_history else None

    @cached_property
    def year_end(self) -> Declaration:
        """Declare the whole year, completed with the weather of a typical one."""
        facts = projected(
            self.draft.facts, self.expected_activity, typical(self.scenarios), self._last_day
        )
        return declare(self.scheme, facts)

    @cached_property
    def obstacle(self) -> Text | None:
        """Return why there is no outlook of the total, if there is none."""
        site = self.draft.facts.site
        if self.hot_days is None and not (site.tanks or site.racks):
            return Text("outlook.no_weather")
        if self.hot_days is None:
            return Text("outlook.few_years", count=len(self.scenarios), fewest=FEWEST_YEARS)
        if unknown := self._unknown_lines():
            return Text("outlook.unknown_lines", lines=", ".join(unknown[:5]))
        if set(self.expected_activity.bases.values()) == {"none"}:
            return Text("outlook.few_records", days=FEWEST_DAYS)
        if len(self.totals_kg) < FEWEST_YEARS:
            return Text("outlook.few_years", count=len(self.totals_kg), fewest=FEWEST_YEARS)
        return None

    @cached_property
    def totals_kg(self) -> dict[int, float]:
        """Return the total of each weather year that has all the quantities the methods use."""
        totals = zip(self.scenarios, self._replay(self.year_end.totals.voc_kg), strict=True)
        return {scenario.past_year: kg for scenario, kg in totals if not math.isnan(kg)}

    @cached_property
    def total_kg(self) -> Spread | None:
        return None if self.obstacle else Spread.of(self.totals_kg.values())

    @cached_property
    def counts_hot_days(self) -> bool:
        return self._by_hot_days.varied(self.year_end.totals.voc_kg) is not None

    @cached_property
    def kg_per_hot_day(self) -> float | None:
        """Return what one more hot day adds at the year's end.

        The curve may be far steeper there than at the count so far.
        """
        return None if self.obstacle else moves_kg(self.year_end)["kg_per_hot_day"]

    @cached_property
    def risks(self) -> list[Risk]:
        """Assess the limits of the site as a whole, and any other that a weather year passes."""
        risks = []
        for limit in () if self.obstacle else self.year_end.limits:
            if math.isnan(limit.appraisal.limit):
                continue
            known = [met for met in _met(limit.appraisal, self._replay) if met is not None]
            if len(known) >= FEWEST_YEARS and not (limit.subject and all(known)):
                by_count = _met(limit.appraisal, self._by_hot_days)
                turns = True in by_count and False in by_count
                from_hot_days = by_count.index(False) if turns else None
                risks.append(Risk(limit, known.count(False), len(known), from_hot_days))
        return risks

    def course_kg(self) -> Iterator[tuple[date, Spread]]:
        """Yield the total up to each month's end, or to fewer of them on a large site."""
        facts, scenario = self.draft.facts, typical(self.scenarios)
        months = range(2, 13)
        ends = [date(facts.year, month, 1) - timedelta(days=1) for month in months]
        ends = [day for day in ends if day > facts.period.last_day]
        size = len(self.draft.lines) + _LINES_PER_RACK * len(facts.site.racks)
        groups = facts.activity.leaks.values()
        size += sum(group.survey.points for group in groups) // _LEAK_POINTS_PER_LINE
        step = math.ceil((len(ends) + 1) / (_MOST_LINES_CHARTED // max(size, 1) + 1))
        for day in ends[step - 1 :: step]:
            then = declare_lines(
                self.scheme, projected(facts, self.expected_activity, scenario, day)
            )
            totals = _weather_replay(self.scenarios, day)(then.totals.voc_kg)
            if len(known := [kg for kg in totals if not math.isnan(kg)]) >= FEWEST_YEARS:
                yield day, Spread.of(known)
        if self.total_kg and self._last_day > facts.period.last_day:
            yield self._last_day, self.total_kg

    @property
    def _last_day(self) -> date:
        return whole_year(self.draft.year).last_day

    @cached_property
    def _replay(self) -> Replay:
        return _weather_replay(self.scenarios, self._last_day)

    @cached_property
    def _by_hot_days(self) -> Replay:
        return by_hot_days(range(HOT_DAY.most_days + 1))

    def _unknown_lines(self) -> list[str]:
        """List the year's unknown lines, except those that waivers leave out of the draft."""
        is_known = self.draft.totals.voc_kg.value is not None
        left_out = {line.id for line in self.draft.lines if is_known and line.voc_kg.value is None}
        return [
            line.id
            for line in self.year_end.lines
            if line.voc_kg.value is None and not line.may_be_unknown and line.id not in left_out
        ]


def _weather_replay(scenarios: list[Scenario], until: date) -> Replay:
    known: dict[tuple[str, str], list[float]] = {}

    def inputs(node: Traced) -> list[float] | None:
        # A setting may bear the same name: an oil separator has its own air temperature.
        if node.name not in WEATHER_INPUTS or isinstance(node.source, Setting):
            return None
        if (key := (node.name, node.detail)) not in known:
            known[key] = [scenario.value(node, until) for scenario in scenarios]
        return known[key]

    return Replay(len(scenarios), inputs)


def _met(appraisal: Appraisal, replay: Replay) -> Sequence[bool | None]:
    figures = (appraisal.value, appraisal.limit, appraisal.mass_flow or 0)
    return [
        replace(appraisal, value=value, limit=limit, mass_flow=appraisal.mass_flow and flow).met
        for value, limit, flow in zip(*map(replay, figures), strict=True)
    ]
