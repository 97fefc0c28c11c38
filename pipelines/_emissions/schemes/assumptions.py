"""Price each default in kg, at the ends of what its source allows, and all of them together."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pipelines._emissions.schemes.inventory_builder import Refusal, attempt
from pipelines._emissions.schemes.parts import Assumption, Assumptions, Part
from voc_formulas import Replay

_ENDS = (0, -1)
"""The places of the extreme values among those that a source allows."""


@dataclass(frozen=True)
class Prices:
    parts: Sequence[Part]
    total_kg: float
    """NaN while it is not known."""

    def entries(self, *, stated: bool) -> list[dict[str, Any]]:
        """Return the defaults that move the total, by key and value, the largest first."""
        groups: dict[tuple[str, object], list[Assumption]] = defaultdict(list)
        for each, changes_kg in self._changes_kg.items():
            if each.is_stated == stated and any(changes_kg):
                groups[each.key, each.value].append(each)
        return sorted(map(self._entry, groups.values()), key=lambda entry: -entry["worth_kg"])

    def total_at_end_kg(self, sign: int) -> float:
        """Return the total with every open default at its lowest (-1) or highest (1) loss."""
        ends = {
            each: _ENDS[changes_kg.index(extreme)]
            for each, changes_kg in self._changes_kg.items()
            if not each.is_stated and sign * (extreme := _extreme(changes_kg, sign)) > 0
        }
        return self.total_kg + math.fsum(self._joint_kg(part, ends, sign) for part in self.parts)

    @cached_property
    def _defaults(self) -> Assumptions:
        return {each: d for part in self.parts for each, d in _assumptions(part).items()}

    @cached_property
    def _alone_kg(self) -> dict[Part, dict[Assumption, list[float]]]:
        """Each part's change at each end. A value that its method refuses changes nothing."""
        return {
            part: {
                each: [_change_kg(part, {each: end}) or 0 for end in _ENDS]
                for each in _assumptions(part)
            }
            for part in self.parts
        }

    @cached_property
    def _changes_kg(self) -> dict[Assumption, list[float]]:
        sums: dict[Assumption, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for own in self._alone_kg.values():
            for each, changes_kg in own.items():
                for end in _ENDS:
                    sums[each][end] += changes_kg[end]
        return sums

    def _joint_kg(self, part: Part, ends: Mapping[Assumption, int], sign: int) -> float:
        alone_kg = self._alone_kg[part]
        own = {each: ends[each] for each in alone_kg if each in ends and alone_kg[each][ends[each]]}
        found: list[float | None] = [alone_kg[each][end] for each, end in own.items()]
        if len(own) > 1:
            found.append(_change_kg(part, own))
        if None in found:
            # Two values may exclude each other: no table has a tight seal on a riveted shell.
            found += [_change_kg(part, {k: own[k] for k in own if k != each}) for each in own]
        return _extreme([kg for kg in found if kg is not None] or [0], sign)

    def _entry(self, group: list[Assumption]) -> dict[str, Any]:
        first, subjects = group[0], [self._of_subject(each) for each in group]
        low, high = (
            math.fsum(_extreme([0, *self._changes_kg[each]], sign) for each in group)
            for sign in (-1, 1)
        )
        common = {
            name: subjects[0][name] if all(s[name] == subjects[0][name] for s in subjects) else None
            for name in ("value", "other_values")
        }
        return {
            "id": first.key if first.value is None else f"{first.key}={first.value}",
            "key": first.key,
            "subjects": [each.subject for each in group],
            **common,
            **self._totals(low, high),
            "source": str(self._defaults[first].source),
            "by_subject": subjects,
        }

    def _of_subject(self, each: Assumption) -> dict[str, Any]:
        default, changes_kg = self._defaults[each], [0, *self._changes_kg[each]]
        return {
            "subject": each.subject,
            "setting_key": f"{each.table_key}.{each.key}",
            "value": default.value,
            "other_values": [value for value in default.allowed if value != default.value],
            **self._totals(min(changes_kg), max(changes_kg)),
        }

    def _totals(self, low: float, high: float) -> dict[str, float | None]:
        is_known = not math.isnan(self.total_kg)
        return {
            "low_kg": self.total_kg + low if is_known else None,
            "high_kg": self.total_kg + high if is_known else None,
            "worth_kg": max(-low, high),
        }


def _assumptions(part: Part) -> Assumptions:
    return {**part.own, **part.of_product}


def _extreme(changes_kg: Sequence[float], sign: int) -> float:
    return max(changes_kg) if sign > 0 else min(changes_kg)


def _change_kg(part: Part, ends: Mapping[Assumption, int]) -> float | None:
    """Return how a part's mass changes with these defaults at these ends; None if it is refused."""
    own, numbers = (
        {
            each.key: default.allowed[ends[each]]
            for each, default in assumptions.items()
            if each in ends and default.allowed[ends[each]] != default.value
        }
        for assumptions in (part.own, part.of_product)
    )
    mass = attempt(lambda: part.compute(own)) if own else part.voc_kg
    if isinstance(mass, Refusal):
        return None
    replay = Replay(1, lambda node: [numbers[node.name]] if node.name in numbers else None)
    change_kg = (replay(mass)[0] if numbers else float(mass)) - float(part.voc_kg)
    return None if math.isnan(change_kg) else change_kg
