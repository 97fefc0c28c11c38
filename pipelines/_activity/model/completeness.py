"""What the checks of the logs hand to the declaration: doubts to weigh, and the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from pipelines._core.database import Row
from pipelines._core.findings import Finding
from pipelines._core.periods import Days
from voc_formulas import Traced

MonthStatus = Literal["logged", "summed", "stated", "quiet", "idle", "out-of-service", "gap"]
Key = tuple[str, str]
"""A subject, and a tank's direction or ``level``, or a rack's product; else nothing."""
Outcome = Literal["declared", "agrees", "differs"]
SharedBy = Literal["shares", "levels", "receipts", "volumes"]
WitnessKind = Literal["totals", "levels"]


@dataclass(frozen=True)
class Correction:
    """The inputs as they would be without an accident. It is only ever used to estimate kg."""

    amounts: tuple[tuple[Traced, float], ...] = ()
    """Figures, each with its other value."""
    settings: tuple[tuple[str, float], ...] = ()
    """Keys of ``site.toml``, each with its other value; NaN where none can be guessed."""
    dropped_rows: tuple[tuple[str, str | None, int], ...] = ()
    """File, sheet and line of single events that would not count."""
    added: tuple[tuple[Key, Mapping[date, float]], ...] = ()
    """What the logs would gain, by day. ``Evidence`` turns it into ``amounts``."""
    more_kg: float = 0
    """What the total would gain beyond any input, as by an unlogged event; NaN if unknown."""
    lot: int | None = None
    """Set on the extreme allocations of one amount, whose spread is then at stake."""


@dataclass(frozen=True)
class Anomaly:
    """A finding whose kg at stake are still to be computed.

    Its severity is the gravest that it can get. Of several corrections, the largest counts; without
    one, the kg cannot be estimated.
    """

    finding: Finding
    corrections: tuple[Correction, ...]
    is_bound: bool = False
    """It rests on a physical bound or on another witness, so that no total silences it."""
    is_summary: bool = False
    """It weighs several warnings together, and is shown beside them only where it blocks."""


@dataclass(frozen=True)
class Witness:
    """One subject's totals, held against its rows."""

    difference: Anomaly
    agrees: bool
    days: Mapping[Key, Days]
    transfers: tuple[Row, ...]
    """The movements between its own tanks, of which it says nothing."""


@dataclass(frozen=True)
class TotalUse:
    """What became of one subject's totals."""

    subject: str
    quantity: str
    product: str | None
    periods: str
    value: float
    logged: float | None
    outcome: Outcome
    references: tuple[str, ...]
    keys: tuple[Key, ...]


@dataclass(frozen=True)
class Amount:
    """A year's amount as it is booked, and its evidence."""

    subject: str
    quantity: str
    product: str | None
    value: float
    stated: float | None
    """The part of it that totals give."""
    evidence: Literal["logged", "witnessed", "stated"]
    witness: WitnessKind | None
    references: tuple[str, ...]
    shared_by: SharedBy | None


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
    witness: WitnessKind | None = None
