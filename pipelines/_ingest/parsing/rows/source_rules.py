"""What a source needs beyond its columns: directions, the shapes of run-hours, valve states."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Coded, Floats, Mask, arrow
from pipelines._ingest.parsing.doubts import (
    Choice,
    UnreadableError,
    constant_choice,
    direction_choices,
    read_as,
)
from pipelines._ingest.parsing.format_votes import FormatVotes, Votes
from pipelines._ingest.parsing.layout.columns import Slot, column_choice
from pipelines._ingest.parsing.parquet_output import INSTANT
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.rows.plant_rules import apply_leak_rules, apply_stack_rules
from pipelines._ingest.parsing.rows.valve_rules import apply_valve_rules
from pipelines._ingest.parsing.values.numbers import NumberStyle, parse_numbers
from pipelines._ingest.parsing.values.times import HOUR, NO_OFFSET, SECOND
from pipelines._ingest.sources.vocabulary import phrase_of, vocabulary
from pipelines._settings.model.formats import Loads

# sql/weather/select_file_days.sql looks for this ending of the provider's name.
_HOURLY_REPORTS = ", hourly reports"
_HOURS_A_YEAR = 8784
_FEWEST_ISSUES = 3
TO_ITSELF = "rows from a tank to itself"


def apply_landing_rules(candidates: CandidateRows) -> None:
    """Fill ``end_time``. It stays empty for a roof that has not floated again."""
    end = candidates.block.moments(candidates.layout, "end")
    is_open = end.times.is_empty
    candidates.reject(~end.times.has_day & ~is_open, "not-a-time", end.slot)
    candidates.reject(
        ~is_open & (end.instants < candidates.instants), "ends-before-start", end.slot
    )
    candidates.columns["end_time"] = arrow(end.instants, ~is_open, INSTANT)


def split_by_measure(candidates: CandidateRows) -> None:
    values = candidates.numbers.pop("level", None)
    if values is None:
        return
    for quantity, measure in candidates.context.vocabulary.fields["level"].measures.items():
        if (rows := candidates.quantities.get(quantity)) is not None:
            candidates.numbers[measure["column"]] = np.where(rows, values, np.nan)


def apply_weather_rules(candidates: CandidateRows) -> None:
    reading, times = candidates.block.reading, candidates.moments.times
    service, count = reading.header.service, len(candidates.block)
    if service:
        candidates.words["provider"] = Coded.constant(service.provider, count)
    if service and (labels := candidates.layout.slots.get("tmax_source")):
        candidates.words["provider"] = candidates.block.words(labels).map(
            lambda label: service.provider + _HOURLY_REPORTS * _is_hourly(label)
        )
    is_labelled = candidates.layout.slots.keys() & {"tmax_source", "temperature_source"}
    if service and service.provider == "Meteostat" and not is_labelled:
        reading.remark("format-assumed", Text("weather.unlabelled"))
    # One row a day holds that day's figures, whatever time of day it bears.
    steps = np.diff(np.unique(candidates.instants[candidates.kept]))
    votes = {
        "days": (steps > 18 * HOUR).sum(),
        "hours": (steps <= 18 * HOUR).sum(),
        "past midnight": (candidates.kept & (times.clock != 0)).sum(),
    }
    is_daily = reading.format_votes.decide(("one row a day", ""), votes, _is_daily, False)
    if is_daily and not (service and service.timezone):
        candidates.columns["has_time_of_day"] = arrow(np.zeros(count, bool))


def _is_hourly(label: str) -> bool:
    words = vocabulary("weather").fields["hourly_reports"].values
    return not words.keys().isdisjoint(phrase_of(label))


def _is_daily(votes: Votes) -> bool:
    return votes["days"] > votes["hours"] or not votes["past midnight"]


def to_itself(block: Block) -> Mask:
    """Mark the rows that name one tank as source and destination, which move no level."""
    layout, equipment = block.reading.header.layouts[0], block.context.equipment
    if not (equipment and layout.other_end and layout.present_by == "tank"):
        return np.zeros(len(block), bool)
    ends = [block.words(s).map(equipment.id_of) for s in (layout.slots["tank"], layout.other_end)]
    source, target = (np.array(end.labels)[end.codes] for end in ends)
    return np.asarray((source == target) & np.isin(source, equipment.ids))


def _fill_stock(candidates: CandidateRows, slot: Slot) -> None:
    """Read a stock card's stock. It gives no figure, so it rejects no row and asks nothing."""
    block = candidates.block
    style = NumberStyle(slot.label, block.rows.separator, block.context.format.decimal_sign)
    stocks = parse_numbers(block.rows.column(slot.position), style, FormatVotes()).values
    candidates.columns["stock"] = arrow(stocks, ~np.isnan(stocks))


def _movements(candidates: CandidateRows) -> None:
    if stock := candidates.layout.slots.get("stock"):
        _fill_stock(candidates, stock)
    volumes, reading = candidates.numbers["volume_m3"], candidates.block.reading
    label = candidates.layout.slots["volume_m3"].label
    is_negative, is_positive = candidates.kept & (volumes < 0), candidates.kept & (volumes > 0)
    if "direction" not in candidates.words:
        votes = {"negative": is_negative.sum(), "positive": is_positive.sum()}
        named = candidates.layout.constants.get("named direction")
        rule = partial(_direction_of_all, label, named, _direction_choices(candidates))
        direction = reading.format_votes.decide(("direction", ""), votes, rule, "signed")
        candidates.words["direction"] = Coded.constant(direction, len(volumes))
    is_signed = candidates.words["direction"].equals("signed")
    if is_signed.any():
        is_out = np.where(is_signed, is_negative, candidates.words["direction"].equals("out"))
        candidates.words["direction"] = Coded(is_out.astype(np.int32), ["in", "out"])
        candidates.numbers["volume_m3"] = np.where(is_signed, np.abs(volumes), volumes)
        candidates.is_signed = is_signed
        return
    # A reversal is the exception. Where withdrawals are negative as a rule, that is their sign.
    is_out = candidates.words["direction"].equals("out")
    votes = {"negative": (is_negative & is_out).sum(), "positive": (is_positive & is_out).sum()}
    rule_out = partial(_are_negative, candidates.layout.present_by == "volume_m3")
    if reading.format_votes.decide(("withdrawals", ""), votes, rule_out, False) and is_out.any():
        candidates.numbers["volume_m3"] = np.where(is_out, 0.0 - volumes, volumes)
        reading.remark("format-assumed", Text("reading.negative-withdrawals"))


def _are_negative(has_own_column: bool, votes: Votes) -> bool:
    least = 5 if votes["positive"] else 1 if has_own_column else 3
    return votes["negative"] >= least and votes["negative"] > 3 * votes["positive"]


def _loads(candidates: CandidateRows) -> None:
    """Make loads positive. An ERP system books them as negative goods issues."""
    volumes, reading = candidates.numbers["volume_m3"], candidates.block.reading
    sign: str = candidates.context.format.loads or ""
    if not sign:
        kept = volumes[candidates.kept]
        votes = {"negative": (kept < 0).sum(), "positive": (kept > 0).sum()}
        rule = partial(_sign_of_loads, candidates.layout.slots["volume_m3"].label)
        sign = reading.format_votes.decide(("loads", ""), votes, rule, "positive")
        if sign == "negative":
            reading.remark("format-assumed", Text("reading.negative-withdrawals"))
    candidates.numbers["volume_m3"] = volumes = 0.0 - volumes if "negative" in sign else volumes
    candidates.skip((volumes < 0) & sign.startswith("only"), "rows of the other sign")


def _sign_of_loads(label: str, votes: Votes) -> str:
    if votes["negative"] >= _FEWEST_ISSUES and not votes["positive"]:
        return "negative"
    # A reversal is the exception.
    if votes["negative"] <= max(votes["positive"] / 10, min(votes["positive"], 2)):
        return "positive"
    choices = [Choice(Text(f"web_choice.loads-{one}"), {"loads": one}) for one in get_args(Loads)]
    raise UnreadableError("which-sign", choices=choices, column=label, count=votes["negative"])


def _direction_choices(candidates: CandidateRows) -> list[Choice]:
    """Offer a direction for all rows, or the two words of an unused column as in and out."""
    choices = [constant_choice("direction", way) for way in ("in", "out", "signed")]
    for slot, role in candidates.block.reading.roles.items():
        if role not in ("type", "other"):
            continue
        words = candidates.block.words(slot).present(candidates.kept)
        if len(words) == 2 and all(words):
            columns = {"direction": slot.header or slot.position + 1}
            choices += direction_choices(slot.label, words, columns=columns)
    return choices


def _direction_of_all(label: str, named: str | None, choices: list[Choice], votes: Votes) -> str:
    if named and votes["negative"] <= votes["positive"] / 4:
        return named
    if votes["negative"] * 20 >= votes["positive"] and named != "in":
        return "signed"
    raise UnreadableError("which-direction", choices=choices, column=label)


def _run_hours(candidates: CandidateRows) -> None:
    if "start" in candidates.layout.slots:
        _runs(candidates)
    elif "run_hours" in candidates.numbers:
        values = candidates.numbers.pop("run_hours")
        slot = candidates.layout.slots["run_hours"]
        reading, name = candidates.block.reading, "hours"
        if not candidates.context.format.read_as:
            rule = partial(_meter_or_hours, slot, reading.header.headers)
            votes = _meter_votes(candidates, values)
            name = reading.format_votes.decide(("run-hours", slot.label), votes, rule, "hours")
        elif candidates.context.format.read_as == "totaliser":
            name = "meter_h"
        candidates.numbers[name] = values
        candidates.reject((values > _HOURS_A_YEAR) & (name == "hours"), "impossible", slot)
    if "state" in candidates.words:
        candidates.columns["running"] = arrow(candidates.words.pop("state").equals("on"))


def _runs(candidates: CandidateRows) -> None:
    start, end = candidates.moments, candidates.block.moments(candidates.layout, "end")
    stated = [
        candidates.numbers.pop(name)
        for name in ("hours", "run_hours")
        if name in candidates.numbers
    ]
    hours: Floats = stated[0] if stated else np.full(len(candidates.block), np.nan)
    is_going = end.times.is_empty & start.times.has_clock & _is_latest(candidates) & ~(hours > 0)
    candidates.reject(end.times.is_empty & ~is_going, "no-end", end.slot)
    candidates.reject(~end.times.has_day & ~is_going, "not-a-time", end.slot)
    ends = np.where(is_going, start.instants, end.instants)
    if (
        early := candidates.kept & (ends < start.instants) & (end.times.offset_s == NO_OFFSET)
    ).any():
        clock = candidates.block.reading.clocks[end.slot.position]
        ends = np.where(early, clock.last_instants(end.times, early), ends)
    candidates.reject(ends < start.instants, "ends-before-start", end.slot)
    # "From 1 to 31 January: 212 hours" is a period with its hours, not one long run.
    days_only = ~start.times.has_clock & ~end.times.has_clock
    is_period = (hours < (ends - start.instants) / HOUR - 1.01) | (days_only & (hours >= 0))
    candidates.reject(days_only & ~is_period & (ends == start.instants), "no-time-of-day", end.slot)
    candidates.numbers["hours"] = np.where(is_period, hours, np.nan)
    candidates.columns["end_time"] = arrow(ends, ~(is_period | is_going), INSTANT)


def _is_latest(candidates: CandidateRows) -> Mask:
    """Mark the latest row of each unit."""
    units = candidates.words["unit"].codes
    latest = np.full(units.max(initial=0) + 1, np.iinfo(np.int64).min)
    np.maximum.at(latest, units[candidates.kept], candidates.instants[candidates.kept])
    return np.asarray(candidates.instants == latest[units])


def _meter_votes(candidates: CandidateRows, values: Floats) -> dict[str, int]:
    """Count the evidence for meter readings against hours run.

    A meter hardly ever falls, and soon shows more hours than lie between two rows.
    """
    units = candidates.words["unit"].codes[candidates.kept]
    order = np.lexsort((candidates.instants[candidates.kept], units))
    values, times = values[candidates.kept][order], candidates.instants[candidates.kept][order]
    follows = (np.diff(units[order]) == 0) & (np.diff(times) > 0)
    passed_h, rise = np.diff(times)[follows] / HOUR, np.diff(values)[follows]
    smaller = np.minimum(values[1:], values[:-1])[follows]
    return {
        "steps": len(rise),
        "too many": (smaller > np.maximum(passed_h * 1.11, 25)).sum(),
        "rises": (rise > 0).sum(),
        "falls": (rise < 0).sum(),
        "rows": len(values),
        "over a day": (values > 25).sum(),
        "over a year": (values > _HOURS_A_YEAR).sum(),
    }


def _meter_or_hours(slot: Slot, headers: list[str], votes: Votes) -> str:
    mostly_rises = votes["falls"] * 4 <= votes["rises"]
    if votes["over a year"] * 2 > votes["rows"]:
        return "meter_h"
    if votes["too many"] * 2 > votes["steps"] and votes["falls"] * 2 <= votes["rises"]:
        return "meter_h"
    if votes["too many"] and votes["falls"] * 3 <= votes["rises"]:
        return "meter_h"
    if votes["too many"] * 10 <= votes["steps"]:
        if not mostly_rises or (not votes["over a day"] and votes["rises"] < 5):
            return "hours"
        if votes["steps"] > 1 and not votes["rises"]:
            return "hours"
    fields = vocabulary("vru").fields
    choices = [column_choice(fields[name], slot.position, headers) for name in ("hours", "meter_h")]
    choices.append(read_as("day-counter"))
    raise UnreadableError("meter-or-hours", choices=choices, column=slot.label)


def move_into_interval(candidates: CandidateRows) -> None:
    """Move times that are stamped at an interval's end into the interval.

    A stamp at an interval's end belongs to the time before it, and maybe to the year before.
    """
    reading, has_clock = candidates.block.reading, candidates.moments.times.has_clock
    service = reading.header.service
    stamp = candidates.context.format.stamp or (service.stamp if service else None)
    is_instant = (
        candidates.columns.keys() & {"end_time", "running"} or "meter_h" in candidates.numbers
    )
    if stamp != "interval-end" or is_instant:
        return
    if reading.step is None and reading.samples and candidates.kept.any():
        steps = np.diff(np.unique(candidates.instants[candidates.kept]))
        usual = int(np.sort(steps)[len(steps) // 2]) if len(steps) else 0
        is_regular = 0 < usual <= 12 * HOUR and (steps == usual).mean() > 0.5
        reading.step = usual if is_regular else SECOND
    candidates.instants = candidates.instants - has_clock * (reading.step or SECOND)


RULES: dict[str, Callable[[CandidateRows], None]] = {
    "throughput": _movements,
    "loading": _loads,
    "vru": _run_hours,
    "valve_events": apply_valve_rules,
    "landings": apply_landing_rules,
    "levels": split_by_measure,
    "stacks": apply_stack_rules,
    "leaks": apply_leak_rules,
    "weather": apply_weather_rules,
}
