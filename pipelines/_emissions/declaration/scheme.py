"""The interface that a scheme implements. Later stages see only the declaration."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Inventory, Limit, Line, Totals, YearFacts
from pipelines._emissions.declaration.saving import Saving
from pipelines._settings.model.site import Site
from voc_formulas import Traced


@dataclass(frozen=True)
class Scheme:
    title: Text
    sections: dict[str, Text]
    """Titles by id, in order. A line's id begins with its section's."""
    limits_note: Text
    edition: Callable[[YearFacts], str | None]
    method: Callable[[YearFacts], str]
    line_ids: Callable[[Site], list[str]]
    """Every line that the site could have."""
    inventory: Callable[[YearFacts], Inventory]
    hourly_mean: Callable[[YearFacts, Traced], Traced]
    limits: Callable[[YearFacts, Totals], Iterable[Limit]]
    savings: Callable[[YearFacts, Sequence[Line], int], Iterable[Saving]]
    """What measures would save, on at most that many tanks."""
    editions: tuple[str, ...] = ()
    """Those that ``[years]`` may choose from."""
