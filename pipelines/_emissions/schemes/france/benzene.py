"""The VOC whose share of benzene is not known, which bounds the site's benzene from above."""

from collections.abc import Iterator, Sequence

from pipelines._emissions.declaration.model import Line
from pipelines._emissions.schemes.common.materials import Stock
from pipelines._emissions.schemes.common.tanks import Result
from pipelines._emissions.schemes.france.plant import stock_of
from pipelines._emissions.schemes.france.racks import Loaded, RackResults
from pipelines._emissions.schemes.france.tanks import TankResults
from voc_formulas import Traced


def voc_of_unknown_benzene(
    lines: Sequence[Line], tanks: TankResults, racks: RackResults
) -> Iterator[tuple[Line, Traced]]:
    """Yield each line, or part of a line, that has no benzene figure and could hold some."""
    parts: dict[str | None, list[tuple[Result | Loaded, Stock | None]]] = {
        f"tank/{name}": [(each, stock_of(each.span)) for each in own] for name, own in tanks.items()
    }
    for name, loads in racks.items():
        parts[f"rack/{name}"] = [(each, stock_of(each.batch)) for each in loads]
    for line in lines:
        own = parts.get(line.subject, [])
        in_doubt = [part for part, stock in own if not (stock and stock.is_benzene_free)]
        masses = []
        if line.benzene_kg is None and (in_doubt or not own):
            masses = [line.voc_kg]
        elif line.source in ("tank", "rack") and line.basis != "measured":
            masses = [part.voc_kg for part in in_doubt if part.benzene_kg is None]
        yield from ((line, mass) for mass in masses if mass.value != 0)
