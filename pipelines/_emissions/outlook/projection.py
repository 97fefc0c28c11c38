"""The facts of a running year, carried forward to a later day with the planned changes."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from pipelines._activity.equipment_periods import rack_periods, tank_periods
from pipelines._activity.model.depot import Loads, RackPeriod, TankPeriod, VruPeriod
from pipelines._activity.model.process_plant import GroupYear, StackPeriod, StackYear, Survey
from pipelines._core.periods import Period
from pipelines._emissions.declaration.model import YearFacts
from pipelines._emissions.outlook.expected_activity import Amount, ExpectedActivity, FlowKey
from pipelines._emissions.outlook.scenarios import Scenario
from pipelines._settings.model.dated_changes import Equipment
from pipelines._settings.model.equipment import Rack, Tank, Vru
from pipelines._settings.model.site import Site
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


def projected(
    facts: YearFacts, expected: ExpectedActivity, scenario: Scenario, until: date
) -> YearFacts:
    """Carry the year forward. Events, such as cleanings and roof landings, stay as logged."""
    site, period = facts.site, Period(facts.period.first_day, until)
    activity = replace(
        facts.activity,
        tanks={t.id: own for t in site.tanks if (own := list(_flows(facts, expected, t, period)))},
        vrus={v.id: runs for v in site.vrus if (runs := list(_runs(facts, expected, v, period)))},
        racks={
            r.id: some for r in site.racks if (some := list(_loads(facts, expected, r, period)))
        },
        stacks=dict(stacks_until(facts, period)),
        leaks=dict(leaks_until(facts, period)),
    )
    return replace(
        facts,
        site=_as_known_on(site, facts.period.last_day),
        period=period,
        activity=activity,
        weather=scenario.weather(until),
    )


def _as_known_on(site: Site, day: date) -> Site:
    """A change can be planned; a measurement's result cannot."""
    vrus = [
        vru.model_copy(update={"measurements": [m for m in vru.measurements if m.date <= day]})
        for vru in site.vrus
    ]
    return site.model_copy(update={"vrus": vrus})


def _sum(name: str, logged: float, expected: Amount | None) -> Traced:
    return Traced.given(float(logged) + (expected.amount if expected else 0), name)


def _flows(
    facts: YearFacts, expected: ExpectedActivity, tank: Tank, year: Period
) -> Iterator[TankPeriod]:
    logged = {entry.period.first_day: entry for entry in facts.activity.tanks.get(tank.id, [])}
    for period in tank_periods(facts.site, tank, year):
        if tank.in_service(period.first_day):
            entry = logged.get(period.first_day)
            added = expected.to_come(f"tank/{tank.id}", tank, period)
            yield TankPeriod(
                period,
                _sum("inflow_m3", entry.inflow_m3 if entry else 0, added.get(FlowKey("in"))),
                _sum("outflow_m3", entry.outflow_m3 if entry else 0, added.get(FlowKey("out"))),
            )


def _runs(
    facts: YearFacts, expected: ExpectedActivity, vru: Vru, year: Period
) -> Iterator[VruPeriod]:
    logged = {each.period.first_day: each.run_hours for each in facts.activity.vrus.get(vru.id, [])}
    for period in year.cut(vru.cut_days()):
        if vru.in_service(period.first_day):
            added = expected.to_come(f"vru/{vru.id}", vru, period).get(FlowKey("hours"))
            yield VruPeriod(period, _sum("run_hours", logged.get(period.first_day, 0), added))


def _loads(
    facts: YearFacts, expected: ExpectedActivity, rack: Rack, year: Period
) -> Iterator[RackPeriod]:
    logged = {each.period.first_day: each.loads for each in facts.activity.racks.get(rack.id, [])}
    months = [date(year.year, month, 1) for month in range(1, 13)]
    for period in rack_periods(facts.site, rack, year):
        loads = list(logged.get(period.first_day) or ())
        for month in period.cut(months):
            if days := expected.open_part(f"rack/{rack.id}", month):
                for what, amount in expected.to_come(f"rack/{rack.id}", rack, days).items():
                    loads += _spread_over(days, what, amount)
        if loads:
            yield RackPeriod(period, tuple(loads))


def _spread_over(days: Period, what: FlowKey, expected: Amount) -> list[Loads]:
    """At the temperature that was logged in that season, or else at each day's."""
    temperatures: list[Traced | date] = list(days.each_day())
    if expected.temperature_c is not None:
        temperatures = [Traced.given(expected.temperature_c, "load_temperature_c")]
    volume = Traced.given(expected.amount / len(temperatures), "loaded_volume_m3")
    return [Loads(what.name, what.arrival or None, volume, each, None) for each in temperatures]
