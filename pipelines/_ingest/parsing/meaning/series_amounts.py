"""Turns counter readings and rates into amounts, as ``read_as`` in ``[[formats]]`` says."""

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.common.arrays import Floats, Ints, Mask
from pipelines._ingest.parsing.common.doubts import read_as
from pipelines._ingest.parsing.common.errors import UnreadableError
from pipelines._ingest.parsing.meaning.series import Series, amount_slot
from pipelines._ingest.parsing.table_reader import TableReading
from pipelines._ingest.parsing.values.times import DAY, HOUR
from pipelines._ingest.sources.registry import Remark

STEPS_OF_A_CLEANING = 14 * DAY
_MOST_SUBTOTALS = 5000
_LONGEST_RUN = 5000
_MOST_BY_CHANCE = 4


def convert_series(part: TableReading) -> None:
    """Apply ``read_as`` to a table's records. Refuse a rate that nothing says how to read."""
    context = part.reading.context
    reading = context.format.read_as
    if part.records and reading == "steps" and context.source == "cleanings":
        series = Series(part)
        series.skip(later_steps(series), "further steps of one cleaning")
    if not (part.records and amount_slot(part)):
        return
    series = Series(part)
    if series.rate_h and series.slot and not (reading or series.slot.is_stated):
        choices = [read_as("rate"), read_as("entries")]
        raise UnreadableError("rate", choices=choices, column=series.slot.label)
    if np.isnan(amounts := series.amounts).all():
        return
    if reading == "entries-and-subtotals":
        series.skip(unlabelled_subtotals(series), "totals")
    elif reading == "day-counter":
        series.set_amounts(_of_day_counter(series))
    elif reading in ("totaliser", "rate"):
        amounts = _of_totaliser(series) if reading == "totaliser" else _of_rate(series)
        series.set_amounts(amounts)
        series.reject(np.isnan(amounts), "counter-falls" if reading == "totaliser" else "lone-rate")
    if reading == "totaliser":
        text = Text("reading.totaliser-start")
        part.reading.remark(Remark("format-assumed", text, sheet=part.table.name))


def _of_totaliser(series: Series) -> Floats:
    """Give each reading its rise since the one before; NaN where the counter fell."""
    readings = series.amounts
    amounts = np.zeros(len(readings))
    for rows in series.each():
        values = readings[rows]
        # A counter that drops for one reading and comes back has not moved in between.
        dips = np.flatnonzero((values[1:-1] < values[:-2]) & (values[2:] >= values[:-2])) + 1
        values[dips] = values[dips - 1]
        rises = np.round(np.diff(values), 9)
        amounts[rows[1:]] = np.where(rises < 0, np.nan, rises)
    return amounts


def counter_days(series: Series) -> Ints:
    """Number the records' days. A reading above 0 at midnight closes the day before."""
    times = series.local_times()
    return np.asarray(times // DAY - ((times % DAY == 0) & (series.amounts > 0)))


def _of_day_counter(series: Series) -> Floats:
    readings, days = series.amounts, counter_days(series)
    amounts = readings.copy()
    for rows in series.each():
        rises = np.round(np.diff(readings[rows]), 9)
        continues = (np.diff(days[rows]) == 0) & (rises >= 0)
        amounts[rows[1:]] = np.where(continues, rises, readings[rows[1:]])
    return amounts


def _of_rate(series: Series) -> Floats:
    """Let each rate hold until the next row of its tank or rack.

    A log without zeros is written only while something flows, so there a rate holds for the usual
    step at most. The last row holds for the usual step too.
    """
    rates = series.amounts
    amounts = np.full(len(rates), np.nan)
    for rows in series.each(("tank", "rack")):
        times, at = np.unique(series.instants[rows], return_inverse=True)
        if len(steps := np.diff(times)):
            usual = np.sort(steps)[(len(steps) - 1) // 2]
            if not (rates[rows] == 0).any():
                steps = np.where(steps > 2 * usual, usual, steps)
            hours = np.append(steps, usual)[at] / HOUR
            amounts[rows] = np.round(rates[rows] * hours / (series.rate_h or 1), 9)
    return amounts


def later_steps(series: Series) -> Mask:
    """Mark all rows but one of each run of cleanings that follow closely on one tank."""
    vapour = series.words("vapour").numbers({"vented": 2, "recovered": 1, "": 0}.__getitem__)
    later = np.ones(len(vapour), bool)
    for rows in series.each():
        starts = np.flatnonzero(np.diff(series.instants[rows]) > STEPS_OF_A_CLEANING) + 1
        for steps in np.split(rows, starts):
            later[steps[vapour[steps].argmax()]] = False
    return later


def unlabelled_subtotals(series: Series) -> Mask:
    """Mark the rows that close a run of rows with its sum, where that is the table's rule.

    One such row may be chance, so the runs must take up a whole series, or the whole table.
    """
    amounts = series.amounts
    found = np.zeros(len(amounts), bool)
    for rows in (np.arange(len(amounts)), *map(np.sort, series.each())):
        sums, start = np.cumsum(amounts[rows]), 0
        ends: list[int] = []
        while start < len(rows) - 2 and len(ends) < _MOST_SUBTOTALS:
            ahead = slice(start + 2, start + 2 + _LONGEST_RUN)
            above = sums[ahead] - amounts[rows[ahead]] - (sums[start - 1] if start else 0)
            fits = np.isclose(amounts[rows[ahead]], above, rtol=1e-9) & (above > 0)
            if not fits.any():
                break
            ends.append(start + 2 + int(fits.argmax()))
            start = ends[-1] + 1
        if start == len(rows) and len(np.unique(amounts[rows])) > _MOST_BY_CHANCE:
            found[rows[ends]] = True
    return found
