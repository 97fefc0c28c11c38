"""What a measure would save on one tank."""

from collections.abc import Mapping
from dataclasses import dataclass

from pipelines._core.i18n.text import Text


@dataclass(frozen=True)
class Saving:
    tank: str
    measure: str
    title: Text
    assumption: Text
    settings: Mapping[str, object]
    """The tank's keys that describe it; None takes a key away."""
    tank_kg: float
    saved_kg: float
