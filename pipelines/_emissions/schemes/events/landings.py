"""Landings of floating roofs, by AP-42's section 7.1.3.3."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial

from pipelines._activity.model.depot import Landing
from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.events.tank_events import EventLines, TankEvent
from pipelines._emissions.schemes.inventory_builder import (
    InventoryBuilder,
    Refusal,
    column,
    product_name,
)
from voc_formulas import tanks

_COLUMNS = (
    *map(column, ("tank", "from", "until", "product", "heel")),
    column("landed_days", "d", 1),
    column("voc", "kg", 1),
)
# The loss over a heel grows by the day, so a mistyped month or year must not pass.
_MOST_DAYS_OVER_A_HEEL = 90
_DAY = timedelta(days=1)


def add_landings(
    builder: InventoryBuilder, sections: Mapping[str, str], chapters: Mapping[str, str]
) -> None:
    """Add a line for each tank whose roof was landed.

    ``sections`` are by fuel and ``chapters`` by section. A fuel without a section is not declared.
    """
    by_id, lines = {tank.id: tank for tank in builder.site.tanks}, EventLines(builder, chapters)
    for landing in builder.facts.activity.landings:
        day = landing.start.date()
        event = TankEvent(builder, "landing", by_id[landing.tank], day, landing.place)
        if event.fuel not in (*sections, "empty"):
            continue
        if reason := obstacle(event):
            text = Text(f"scheme.landing_{reason}", tank=landing.tank, day=day)
            event.report("landing-not-counted", "blocking", text)
            continue
        section, loss = sections[event.fuel], _loss(event, landing, sections[event.fuel])
        _check_times(event, landing, event.line_id(section), loss)
        _report_assumptions(event, landing)
        product = product_name(event.product, builder.site)
        heel = Text(f"scheme.heel_{landing.heel or 'full'}")
        end = landing.end and landing.end.date()
        lines.add(event, section, loss, (landing.tank, day, end, product, heel, landing.days))
    lines.finish("landing", _COLUMNS, "estimated")


def obstacle(event: TankEvent) -> str | None:
    """Return why the tank cannot have had this landing, as the end of a message's key."""
    if not event.tank.on(event.day, "").settings.type.endswith("floating-roof"):
        return "of_fixed_roof"
    if not event.tank.in_service(event.day - _DAY, event.day):
        return "out_of_service"
    return "of_empty" if event.fuel == "empty" else None


def _loss(
    event: TankEvent, landing: Landing, section: str | None = None
) -> tanks.TankLoss | Refusal:
    period = event.builder.facts.period
    end = landing.end if landing.end and landing.end.date() <= period.last_day else None
    is_continued = event.day < period.first_day
    formula = partial(
        tanks.landing_loss,
        days=landing.days,
        heel=landing.heel or "full",
        is_refilled=end is not None,
        is_cleaned=landing.cleaned is not None,
        is_continued=is_continued,
    )
    # A year has only its own weather.
    later_day = end.date() if end else period.first_day
    return event.loss(formula, later_day if is_continued else event.day, section)


def _check_times(
    event: TankEvent, landing: Landing, line_id: str, loss: tanks.TankLoss | Refusal
) -> None:
    """Report a landing that overlaps another, is too long, or has no end."""
    builder, tank, day = event.builder, landing.tank, event.day
    for place in landing.overlapping:
        text = Text("scheme.landings_overlap", tank=tank, day=day)
        event.report("landings-overlap", "blocking", text, at=place, needed_by=line_id)
    counted_until = datetime.combine(builder.facts.period.last_day, time()) + _DAY
    days = ((landing.cleaned or landing.end or counted_until) - landing.start) / _DAY
    if days > _MOST_DAYS_OVER_A_HEEL and landing.heel != "dry":
        standing_kg = None if isinstance(loss, Refusal) else loss.standing_kg.value
        text = Text("scheme.landing_too_long", tank=tank, day=day, days=days, voc_kg=standing_kg)
        event.report("landing-too-long", "blocking", text, needed_by=line_id, voc_kg=standing_kg)
    elif landing.end is None:
        _report_open(event, landing, line_id, loss)


def _report_open(
    event: TankEvent, landing: Landing, line_id: str, loss: tanks.TankLoss | Refusal
) -> None:
    """Weigh a missing end once the year is over, unless the settings leave the tank empty."""
    facts, text = event.builder.facts, Text("scheme.landing_open", tank=landing.tank, day=event.day)
    day = facts.period.last_day
    is_in_use = event.tank.in_service(day) and event.tank.on(day, "").settings.product != "empty"
    refilled = _loss(event, replace(landing, end=datetime.combine(day, time())))
    if (
        isinstance(loss, Refusal)
        or isinstance(refilled, Refusal)
        or not (facts.has_ended and is_in_use)
    ):
        event.report("landing-open", "warning", text)
    else:
        # The roof may have floated again on the last day, or on the first.
        more_kg = float(refilled.total_kg) - float(loss.total_kg)
        event.weigh("landing-open", text, line_id, more_kg, more_kg - float(loss.standing_kg))


def _report_assumptions(event: TankEvent, landing: Landing) -> None:
    note = partial(event.builder.add_finding, "default-applied", "note", subject=event.subject)
    if landing.heel is None:
        note(Text("scheme.assumed_heel", tank=landing.tank))
    if landing.cleaned:
        days = {"day": event.day, "cleaned": landing.cleaned.date()}
        note(Text("scheme.landing_cleaned", tank=landing.tank, **days))
