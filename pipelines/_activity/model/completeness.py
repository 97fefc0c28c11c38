"""What the completeness checks hand to the declaration: anomalies to weigh, and the coverage."""

from dataclasses import dataclass
from typing import Literal

from pipelines._core.findings import Finding
from voc_formulas import Traced

MonthStatus = Literal["logged", "summed", "quiet", "idle", "out-of-service", "gap"]


@dataclass(frozen=True)
class Correction:
    """The inputs as they would be without an accident. It is only ever used to estimate kg."""

    amounts: tuple[tuple[Traced, float], ...] = ()
    """Figures, each with its other value."""
    settings: tuple[tuple[str, float], ...] = ()
    """Keys of ``site.toml``, each with its other value; NaN where none can be guessed."""
    dropped_rows: tuple[tuple[str, str | None, int], ...] = ()
    """File, sheet and line of single events that would not count."""


@dataclass(frozen=True)
class Anomaly:
    """A finding whose kg at stake are still to be computed.

    Its severity is the gravest that it can get. Of several corrections, the largest counts; without
    one, the kg cannot be estimated.
    """

    finding: Finding
    corrections: tuple[Correction, ...]


@dataclass(frozen=True)
class MonthCoverage:
    month: int
    status: MonthStatus
    record_days: int


@dataclass(frozen=True)
class Coverage:
    """How one series of one log covers each month of the period."""

    source: str
    subject: str | None
    direction: str | None
    months: tuple[MonthCoverage, ...]


@dataclass(frozen=True)
class Completeness:
    anomalies: tuple[Anomaly, ...] = ()
    coverage: tuple[Coverage, ...] = ()
