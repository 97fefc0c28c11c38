"""The ranges in which a method holds, and a figure held against a limit."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import TypeVar

from voc_formulas._core.traced import Traced

_Choice = TypeVar("_Choice", bound=str)


class OutsideRangeError(ValueError):
    """An input lies outside the range for which the method is published."""

    def __init__(self, name: str, value: float, allowed: str) -> None:
        super().__init__(name, value, allowed)
        self.name = name
        self.value = value
        self.allowed = allowed

    def __str__(self) -> str:
        return f"{self.name} is {self.value:g}, outside the method's range ({self.allowed})"


class NotApplicableError(OutsideRangeError):
    """The method excludes this kind of equipment or product; ``name`` says which trait."""

    def __init__(self, name: str) -> None:
        super().__init__(name, math.nan, "")
        self.args = (name,)

    def __str__(self) -> str:
        return f"the method does not provide for this {self.name.replace('_', ' ')}"


class MissingInputError(ValueError):
    """The method needs these inputs, and has no default for them."""

    def __init__(self, *names: str) -> None:
        super().__init__(*names)
        self.names = names

    def __str__(self) -> str:
        return f"the method needs {', '.join(self.names)}"


def checked(
    value: float,
    name: str,
    symbol: str,
    *,
    at_least: float = 0,
    at_most: float = math.inf,
    above: float | None = None,
    below: float = math.inf,
) -> Traced:
    """Check an argument's range, and return it traced under the formula's symbol.

    Only a traced value may be unknown.
    """
    if isinstance(value, Traced) and value.name:
        node = value.labelled(symbol=symbol)
    elif isinstance(value, Traced) and value.operation:
        node = value.named(name, symbol=symbol)
    else:
        node = Traced.given(value, name, symbol=symbol)
    if isinstance(value, Traced) and value.value is None:
        return node
    high_enough = node >= at_least if above is None else node > above
    # An upper bound that is not known refuses nothing.
    if not high_enough or node > at_most or node >= below or not math.isfinite(node):
        lower = f"≥ {at_least:g}" if above is None else f"> {above:g}"
        upper = f", ≤ {at_most:g}" if math.isfinite(at_most) else ""
        upper += f", < {below:g}" if math.isfinite(below) else ""
        raise OutsideRangeError(name, float(node), lower + upper)
    return node


def one_of(value: _Choice, name: str, choices: tuple[str, ...]) -> _Choice:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}; use one of {', '.join(choices)}")
    return value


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
