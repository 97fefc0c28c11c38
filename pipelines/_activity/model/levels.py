"""What a tank's gauge shows of one year, day by day, beside the books."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple


class LevelDay(NamedTuple):
    """A row of ``level_days``, with the day's movements in the books."""

    day: date
    readings: int
    dropped: int
    stock_m3: float | None
    min_stock_m3: float | None
    max_stock_m3: float | None
    inflow_m3: float
    outflow_m3: float
    unclear_m3: float | None
    logged_in_m3: float
    logged_out_m3: float
    mean_level_m: float | None
    min_level_m: float | None
    landed_h: float | None
    missing_h: float
    gap_h: float
    doubt: str | None
    doubted_m3: float | None
    file: str | None
    sha256: str | None
    sheet: str | None
    line: int | None

    def gauged_m3(self, direction: str) -> float:
        return self.inflow_m3 if direction == "in" else self.outflow_m3

    def logged_m3(self, direction: str) -> float:
        return self.logged_in_m3 if direction == "in" else self.logged_out_m3


class ReconciledMonth(NamedTuple):
    """None stands for no books, or no reading."""

    month: int
    logged_in_m3: float | None
    gauged_in_m3: float | None
    logged_out_m3: float | None
    gauged_out_m3: float | None
    gauged_days: int


@dataclass(frozen=True)
class TankLevels:
    days: tuple[LevelDay, ...]
    """Every day of the period."""
    months: tuple[ReconciledMonth, ...]
    step_h: float
    deadband_m3: float
    """The largest in force; 0 if no reading counts."""
    noise_band_m3: float
    is_at_15_c: bool
    drift_m3: float
    """How far the seasons and the noise can move the level without any flow."""
    still_days: frozenset[date]
    """The days on which the level proves that nothing moved."""

    @cached_property
    def read_days(self) -> list[LevelDay]:
        return [day for day in self.days if day.readings]

    @property
    def unclear_m3(self) -> float:
        return sum(day.unclear_m3 or 0 for day in self.days)

    @property
    def mean_level_m(self) -> float | None:
        levels = [day.mean_level_m for day in self.days if day.mean_level_m is not None]
        return sum(levels) / len(levels) if levels else None
