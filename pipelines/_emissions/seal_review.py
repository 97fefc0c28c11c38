"""What an operator should read before a year is sealed, taken from its ``declaration.json``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pipelines._emissions.declaration.stakes import BLOCKING_SHARE

_Fields = Mapping[str, Any]


@dataclass(frozen=True)
class SealReview:
    """Its entries are those of the JSON. What an earlier release did not publish is empty."""

    operator: str | None
    equipment: Mapping[str, str]
    """By kind: ``described``, ``absent`` or ``not-stated``."""
    amounts: Sequence[_Fields]
    range_kg: Mapping[str, float] | None
    assumptions: Sequence[_Fields]
    """Those worth 1 % of the total or more, the largest first."""
    stated_defaults: Sequence[_Fields]

    @classmethod
    def of(cls, declaration: _Fields) -> Self:
        least_kg = BLOCKING_SHARE * (declaration["total_voc_kg"] or declaration["known_voc_kg"])
        return cls(
            declaration["operator"].get("name", "").strip() or None,
            declaration.get("equipment", {}),
            declaration.get("amounts", []),
            declaration.get("range_kg"),
            [each for each in declaration.get("assumptions", []) if each["worth_kg"] >= least_kg],
            declaration.get("stated_defaults", []),
        )
