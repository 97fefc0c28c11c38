"""A simple chart, as data. The reports draw it; NaN is a gap, never a zero."""

from dataclasses import dataclass
from typing import Literal

from pipelines._core.i18n.text import Text, Value


@dataclass(frozen=True)
class Series:
    title: Value
    values: tuple[float, ...]
    """One for each of the chart's labels."""
    lows: tuple[float, ...] = ()
    """In a timeline, these make the series a band from each low to its value."""
    as_marks: bool = False
    """In a timeline: dots in place of a line."""


@dataclass(frozen=True)
class Chart:
    id: str
    title: Text
    kind: Literal["bars", "columns", "stacks", "timeline"]
    """``bars`` lie one below the other and suit long labels. ``columns`` stand side by side, and
    ``stacks`` on each other. A ``timeline`` has dates as labels."""
    unit: str
    labels: tuple[Value, ...]
    series: tuple[Series, ...]
    limit: tuple[Value, float] | None = None
    """A title and a level, drawn as a dashed line. ``bars`` have none."""
    note: Text | None = None
