"""One year's stack and leak readings, as the schemes receive them."""

from dataclasses import dataclass
from datetime import date

from pipelines._core.periods import Period
from pipelines._settings.model.process_plant import LeakGroup
from voc_formulas import Traced
from voc_formulas.petrochemicals import Readings

MOST_LEAKS_LISTED = 40


@dataclass(frozen=True)
class StackRun:
    """The sum of a period's readings with a flow that the formulas treat alike."""

    is_spot: bool
    hours: Traced
    gas_m3: Traced
    voc_mg_m3: Traced
    methane_mg_m3: Traced | None


@dataclass(frozen=True)
class StackPeriod:
    period: Period
    runs: tuple[StackRun, ...]
    stopped_hours: Traced | None
    """Logged with no flow."""


@dataclass(frozen=True)
class StackYear:
    periods: list[StackPeriod]
    is_logged: bool
    is_missing: bool
    """It needs a log, has none, and no waiver says that it stood still."""
    before_gap: tuple[str, str | None, int] | None
    """File, sheet and line of a reading whose successor is overdue."""
    overdue_readings: int


@dataclass(frozen=True)
class Survey:
    """Counts of the leak points that have a reading, at the end of the group's last period."""

    points: int
    read_this_year: int
    read_in_cycle: int
    new_points: int
    first_year: int | None
    minor_leaks: int
    major_leaks: int


@dataclass(frozen=True)
class OpenLeak:
    point: str
    component: str
    service: str
    day: date
    ppm: float


@dataclass(frozen=True)
class GroupYear:
    """One leak group's readings, survey counts and highest leaks in a year."""

    group: LeakGroup
    """All defaults, for one that only the log names."""
    periods: dict[Period, dict[str, Readings]]
    """By ``component/service``."""
    survey: Survey
    highest_leaks: list[OpenLeak]
