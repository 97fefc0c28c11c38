"""Write a set of days as a short list of date ranges."""

from collections.abc import Iterable
from datetime import date, timedelta

from pipelines._core.i18n.text import Text, Value

_MOST_RANGES = 6


def day_runs(days: Iterable[date]) -> list[list[date]]:
    """Return the first and the last day of each run of consecutive days, in order."""
    runs: list[list[date]] = []
    for day in sorted(set(days)):
        if runs and runs[-1][1] == day - timedelta(days=1):
            runs[-1][1] = day
        else:
            runs.append([day, day])
    return runs


def day_ranges(days: Iterable[date]) -> Value:
    runs = day_runs(days)
    named: list[Value] = [
        first if first == last else Text("weather.range", first=first, last=last)
        for first, last in runs[:_MOST_RANGES]
    ]
    if len(runs) > _MOST_RANGES:
        named.append("…")
    text = named[0]
    for more in named[1:]:
        text = Text("weather.list", first=text, last=more)
    return text
