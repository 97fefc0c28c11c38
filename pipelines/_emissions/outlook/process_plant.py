"""Stacks and leaks carried forward: each goes on as it has this year."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines._activity.model.process_plant import GroupYear, StackPeriod, StackYear, Survey
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import YearFacts
from pipelines._settings.model.dated_changes import Equipment
from voc_formulas import Traced
from voc_formulas.petrochemicals import Readings

_NO_SURVEY = Survey(0, 0, 0, 0, None, 0, 0)


def stacks_until(facts: YearFacts, year: Period) -> Iterator[tuple[str, StackYear]]:
    """The scheme fills unlogged hours at the running mean, so only standstill is added here."""
    for stack in facts.site.stacks:
        own = facts.activity.stacks.get(stack.id) or StackYear([], False, False, None, 0)
        logged = {each.period.first_day: each for each in own.periods}
        stopped_h = sum(float(each.stopped_hours or 0) for each in own.periods)
        running_h = sum(float(run.hours) for each in own.periods for run in each.runs)
        periods = []
        for period in _served(stack, year):
            entry = logged.get(period.first_day)
            stopped = entry.stopped_hours if entry else None
            if stopped_h:
                to_come_h = _hours(facts, period) - (_hours(facts, entry.period) if entry else 0)
                added_h = to_come_h * stopped_h / (stopped_h + running_h)
                stopped = Traced.given(float(stopped or 0) + added_h, "stopped_hours")
            periods.append(StackPeriod(period, entry.runs if entry else (), stopped))
        if periods:
            yield stack.id, replace(own, periods=periods)


def leaks_until(facts: YearFacts, year: Period) -> Iterator[tuple[str, GroupYear]]:
    """A period that has not begun takes the readings of the last that has."""
    planned = {group.id: GroupYear(group, {}, _NO_SURVEY, []) for group in facts.site.fugitives}
    for name, own in (planned | facts.activity.leaks).items():
        periods: dict[Period, dict[str, Readings]] = {}
        for period in _served(own.group, year):
            begun = [logged for logged in own.periods if logged.first_day <= period.first_day]
            periods[period] = {
                kind: _with_hours_scaled(readings, _hours(facts, period) / _hours(facts, logged))
                for logged in begun[-1:]
                for kind, readings in own.periods[logged].items()
            }
        if periods:
            yield name, replace(own, periods=periods)


def _with_hours_scaled(readings: Readings, factor: float) -> Readings:
    return Readings(readings.ppm, [hours * factor for hours in readings.hours], readings.detail)


def _served(unit: Equipment, year: Period) -> list[Period]:
    return [period for period in year.cut(unit.cut_days()) if unit.in_service(period.first_day)]


def _hours(facts: YearFacts, period: Period) -> float:
    return period.hours(facts.site.zone)
