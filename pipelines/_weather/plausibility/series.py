"""Statistics of one quantity's days."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from itertools import groupby
from statistics import median

Values = dict[date, float]
"""One quantity's values, in order of their days."""
_FEWEST_CHANGES = 20
_FEWEST_VALUES = 12


def runs(values: Values) -> Iterator[list[date]]:
    """Yield each stretch of consecutive days with one and the same value."""
    numbered = enumerate(values)
    for _, run in groupby(numbered, lambda n: (values[n[1]], n[1].toordinal() - n[0])):
        yield [day for _, day in run]


def steps(values: Values) -> list[float]:
    """Return the size of each change from one day to the next."""
    following = ((value, values.get(day + timedelta(days=1))) for day, value in values.items())
    return [abs(later - value) for value, later in following if later is not None]


def varies(values: Values, least_step: float) -> bool:
    """Return whether the values change from day to day as measured weather does.

    Planning figures, monthly means and smooth curves do not. Their shape proves nothing.
    """
    changes = [step for step in steps(values) if step]
    is_rich = len(changes) >= _FEWEST_CHANGES and len(set(values.values())) >= _FEWEST_VALUES
    return is_rich and median(changes) >= least_step


def in_months(values: Values, months: Collection[int]) -> Values:
    return {day: value for day, value in values.items() if day.month in months}


def by_month(values: Values) -> list[Values]:
    return [in_months(values, [month]) for month in sorted({day.month for day in values})]
