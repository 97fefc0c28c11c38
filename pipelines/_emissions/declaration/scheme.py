"""The interface that a scheme implements. Later stages see only the declaration."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Inventory, Limit, Totals, YearFacts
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
    declares_heavy_products: bool
    editions: tuple[str, ...] = ()
    """Those that ``[years]`` may choose from."""
