"""A figure held against a limit."""

import math
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Appraisal:
    """``met`` is None where the figure is not known.

    >>> Appraisal(12000, limit=12000).met, Appraisal(12001, limit=12000).met
    (True, False)
    """

    value: float
    limit: float
    _: KW_ONLY
    threshold: bool = False
    """A threshold starts a duty when it is reached; a limit is broken when it is passed."""
    mass_flow: float | None = None
    applies_from: float | None = None
    """The mass flow from which a concentration limit applies."""

    @property
    def applies(self) -> bool | None:
        if self.mass_flow is None or self.applies_from is None:
            return True
        return None if math.isnan(self.mass_flow) else self.mass_flow >= self.applies_from

    @property
    def met(self) -> bool | None:
        if math.isnan(self.value):
            return None
        if math.isnan(self.limit):
            return True if self.applies is False else None
        if self.value < self.limit or (self.value == self.limit and not self.threshold):
            return True
        return None if self.applies is None else not self.applies
