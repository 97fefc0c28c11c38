"""Weigh a floating roof whose level was below its legs, with no landing logged."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import groupby

from pipelines._activity.levels.gauge_settings import leg_height_m
from pipelines._activity.log_rows import read_at
from pipelines._activity.model.completeness import Anomaly, Correction
from pipelines._activity.model.depot import Landing, Place
from pipelines._activity.model.levels import LevelDay
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import day_ranges
from pipelines._emissions.declaration.model import Line, Scheme, YearFacts
from pipelines._settings.model.equipment import Tank

_DAY = timedelta(days=1)


def unlogged_landings(scheme: Scheme, facts: YearFacts, lines: Sequence[Line]) -> Iterator[Anomaly]:
    """Yield a doubt for each such tank. Its kg come from the scheme, given these landings too."""
    stays = {tank.id: (tank, own) for tank in facts.site.tanks if (own := _stays(tank, facts))}
    if not stays:
        return
    added = [_landing(tank.id, run, facts) for tank, own in stays.values() for run in own]
    activity = replace(facts.activity, landings=[*facts.activity.landings, *added])
    supposed = scheme.inventory(replace(facts, activity=activity)).lines
    for tank, own in stays.values():
        days, subject = [day for run in own for day in run], f"tank/{tank.id}"
        lowest = min(days, key=lambda day: day.min_level_m or 0)
        voc_kg = _landings_kg(supposed, subject) - _landings_kg(lines, subject)
        text = Text(
            "levels.unlogged_landing",
            tank=tank.id,
            leg_m=leg_height_m(tank.on(lowest.day, "").settings),
            level_m=lowest.min_level_m,
            days=day_ranges([day.day for day in days]),
        )
        place = (lowest.file, lowest.sheet, lowest.line)
        finding = Finding("unlogged-landing", "blocking", text, facts.year, *place, subject=subject)
        yield Anomaly(finding, (Correction(more_kg=voc_kg),))


def _stays(tank: Tank, facts: YearFacts) -> list[list[LevelDay]]:
    """Return the runs of days below the legs that no logged landing or cleaning touches."""
    if not (levels := facts.activity.levels.get(tank.id)):
        return []
    activity = facts.activity
    logged = [(c.time.date(), c.time.date()) for c in activity.cleanings if c.tank == tank.id]
    logged += [
        (each.start.date(), each.end.date() if each.end else facts.period.last_day)
        for each in activity.landings
        if each.tank == tank.id
    ]
    runs = (list(run) for low, run in groupby(levels.read_days, lambda d: bool(d.landed_h)) if low)
    # An empty tank's gauge may show nothing, so a stay reaches up to the next reading.
    read = [day.day for day in levels.read_days]
    following = dict(zip(read, [*read[1:], facts.period.last_day], strict=True)) if read else {}
    open_runs = (
        [day for day in run if _holds_product(tank, day.day)]
        for run in runs
        if not any(a <= following[run[-1].day] and b >= run[0].day - _DAY for a, b in logged)
    )
    return [run for run in open_runs if run]


def _holds_product(tank: Tank, day: date) -> bool:
    return tank.in_service(day) and tank.on(day, "").settings.product != "empty"


def _landing(tank: str, run: list[LevelDay], facts: YearFacts) -> Landing:
    first, last = run[0], run[-1]
    place = Place(first.file or "", first.sha256 or "", first.sheet, first.line or 0)
    start, end = (datetime.combine(day.day, time()) for day in (first, last))
    floats_again = last.day < facts.activity.levels[tank].read_days[-1].day
    days = read_at(place, sum(day.landed_h or 0 for day in run) / 24, "landed_days")
    return Landing(start, end if floats_again else None, tank, place, None, days, None, ())


def _landings_kg(lines: Sequence[Line], subject: str) -> float:
    return sum(float(x.voc_kg) for x in lines if (x.source, x.subject) == ("landing", subject))
