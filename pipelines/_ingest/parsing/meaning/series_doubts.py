"""Asks about a table whose amounts or times do not look like separate entries."""

from collections.abc import Iterator

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.doubts import Doubt, read_as
from pipelines._ingest.parsing.format_votes import Votes
from pipelines._ingest.parsing.meaning.series import Series, amount_slot
from pipelines._ingest.parsing.meaning.series_amounts import (
    STEPS_OF_AN_EVENT,
    counter_days,
    later_steps,
    long_counter,
    periods_of,
    replaced_versions,
    runs_overnight,
    unlabelled_subtotals,
)
from pipelines._ingest.parsing.table_reading import TableReading
from pipelines._ingest.parsing.values.numbers import Kind, decimal_choices
from pipelines._ingest.parsing.values.times import DAY, HOUR
from pipelines._ingest.sources.row_words import has_word


def series_doubts(parts: list[TableReading]) -> list[Doubt]:
    """List the doubts about a file's tables, each kind once."""
    doubts: dict[str, Doubt] = {}
    for part in parts:
        if part.records and (amount_slot(part) or part.reading.context.source in STEPS_OF_AN_EVENT):
            for doubt in _doubts(Series(part)):
                doubts.setdefault(doubt.text.key, doubt)
    return list(doubts.values())


def _doubts(series: Series) -> Iterator[Doubt]:
    is_answered, slot = series.context.format.read_as, series.slot
    if (source := series.context.source) in STEPS_OF_AN_EVENT:
        # A state shows each closing, and so may a column whose words are still in question.
        reading = series.part.reading
        words = (tally for column in reading.tallies.values() for tally in column.values())
        has_state = reading.header.layouts[0].slots.keys() & {"state", "tag"}
        is_told = source != "cleanings" and (
            has_state or any(t.meaning == "unknown" for t in words)
        )
        if not (is_answered or is_told) and (count := int(later_steps(series).sum())):
            key = "cleaning-steps" if source == "cleanings" else "close-events"
            text = Text(f"reading.{key}", count=count)
            yield Doubt(text, None, [read_as("steps"), read_as("entries")])
        return
    if not slot or np.isnan(series.amounts).all():
        return
    if _has_thousands(series):
        example = series.part.reading.first_amount
        text = Text("reading.three-decimals", column=slot.label, value=example)
        yield Doubt(text, slot.label, decimal_choices(example))
    if not is_answered and (found := _other_reading(series, slot.header)):
        key, *readings = found
        text = Text(f"reading.{key}", column=slot.label)
        yield Doubt(text, slot.label, [read_as(one) for one in (*readings, "entries")])


def _has_thousands(series: Series) -> bool:
    """Whether ``decimal`` makes every amount a few litres or kilograms with three decimals."""
    format_, slot = series.context.format, series.slot
    if not format_.decimal or format_.thousands or not (slot and slot.unit):
        return False
    votes = series.part.reading.format_votes.votes.get(("decimal sign", slot.label), Votes())
    unclear = Kind.POINT_OR_GROUP if format_.decimal == "." else Kind.COMMA_OR_GROUP
    proven = Kind.POINT if format_.decimal == "." else Kind.COMMA
    is_small_unit = slot.unit.name in ("l", "kg")
    return bool(is_small_unit and votes.get(unclear.name) and not votes.get(proven.name))


def _other_reading(series: Series, header: str) -> tuple[str, ...] | None:
    """Return the key of the question and the values of ``read_as`` that the shape suggests."""
    # Where the rows lie one unit of time apart, each rate equals its amount.
    if series.rate_h and min(series.pauses(), default=0) != round(series.rate_h * HOUR):
        return "rate", "rate"
    if (counter := long_counter(series)) and _comes_near_zero(series):
        return "long-counter", counter
    if _is_day_counter(series, has_word(header, "today", "counters")):
        return ("totaliser" if runs_overnight(series) else "day-counter",) * 2
    # Whether run-hours are meter readings is decided while they are read.
    if series.field == "volume_m3" and _is_totaliser(series, has_word(header, "counters")):
        return "totaliser", *_counters_from_zero(series), "totaliser"
    if unlabelled_subtotals(series).any():
        return "unlabelled-subtotals", "entries-and-subtotals"
    # A waiver of the conflict says that both rows are true.
    is_waived = any(code == "conflicting-records" for code, _, _ in series.context.waivers)
    is_settled = is_waived or series.context.excluded_rows
    if series.part.reading.documents and not is_settled and replaced_versions(series).any():
        return "versions", "last-versions"
    return None


def _comes_near_zero(series: Series) -> bool:
    """Whether some amount is as small as a few rises, as after a counter's restart."""
    steps = series.steps(series.amounts)
    return bool(np.nanmin(series.amounts) <= 10 * steps[steps > 0].mean())


def _is_totaliser(series: Series, is_named: bool) -> bool:
    amounts = series.amounts
    steps, passed = series.steps(amounts), series.steps(series.instants)
    # Rows of one day may simply be sorted by their amount.
    rises, falls = steps[(steps > 0) & (passed > 0)], int((steps < 0).sum())
    if is_named:
        return len(rises) > 2 * falls
    # So few rises may be chance, unless the rows keep to the months as a report does.
    usual_pause = np.min if len(rises) < 5 else np.median
    is_monthly = len(rises) >= 3 and not falls and usual_pause(passed) > 27 * DAY
    if is_monthly and _counters_from_zero(series):
        return True
    if len(rises) < 5 or 10 * falls > len(rises) or len(np.unique(np.round(rises, 6))) == 1:
        return False
    # Five rises in a row may be chance, unless they are small beside the amounts themselves.
    return len(rises) >= 12 or bool(np.median(amounts) > 10 * np.median(rises))


def _counters_from_zero(series: Series) -> list[str]:
    """Name the counter of one month or year, if its first readings are as small as its rises."""
    amounts, times = series.amounts, series.local_times()
    steps, firsts = series.steps(amounts), [amounts[rows[0]] for rows in series.counters]
    if np.mean(firsts) > 3 * steps[steps > 0].mean():
        return []
    counters = ("month-counter", "year-counter")
    return [one for one in counters if not np.ptp(periods_of(times, one))][:1]


def _is_day_counter(series: Series, is_named: bool) -> bool:
    if not series.table["has_time_of_day"][0].as_py():
        return False
    steps, is_same_day = series.steps(series.amounts), series.steps(counter_days(series)) == 0
    steps, resets = steps[is_same_day], int((steps[~is_same_day] < 0).sum())
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if 20 * falls > rises or not resets:
        return False
    return rises > 0 if is_named else rises >= 6 and len(steps) >= 3 * (resets + 1)
