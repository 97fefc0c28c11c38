"""The m³, hours or kg of rows that are excluded or withdrawn."""

from datetime import date
from typing import NamedTuple, Self

from pipelines._core.findings import Finding
from pipelines._ingest.sources.registry import Source


class _Amount(NamedTuple):
    unit: str = ""
    amount: str = "NULL::DOUBLE"
    subject: str = "''"
    direction: str = "''"


# As SQL. A reading, a switching or a meter's state has no amount of its own.
_AMOUNTS = {
    "throughput": _Amount(
        "m³", "volume_m3", "if(contains(tank, '/'), tank, 'tank/' || tank)", "direction"
    ),
    "loading": _Amount("m³", "volume_m3", "'rack/' || rack"),
    "vru": _Amount("h", "coalesce(hours, epoch(end_time - time) / 3600)", "'vru/' || unit"),
    "incidents": _Amount("kg", "voc_kg"),
}


def amount_unit(source: Source) -> str:
    """Return the unit of the source's amounts; empty if its rows have none."""
    return _AMOUNTS.get(source.name, _Amount()).unit


def with_amounts(source: Source, rows: str) -> str:
    """Extend a query of the source's rows by the columns of ``DroppedAmount``."""
    own = _AMOUNTS.get(source.name, _Amount())
    return f"""
        SELECT *, {own.subject} AS subject, {own.direction} AS flow, time::DATE AS day,
        {own.amount} AS amount FROM ({rows})
    """


class DroppedAmount(NamedTuple):
    """An excluded record's amount. Its finding carries these as values of its text."""

    subject: str
    flow: str
    """A tank's direction, else empty."""
    day: date
    amount: float

    @classmethod
    def of(cls, finding: Finding) -> Self | None:
        match [dict(finding.text.values).get(name) for name in cls._fields]:
            case [str(subject), str(flow), date() as day, float(amount)]:
                return cls(subject, flow, day, amount) if finding.code == "row-excluded" else None
        return None
