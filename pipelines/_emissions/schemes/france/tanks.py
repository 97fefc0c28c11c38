"""Each tank's line, by the method that it names or else by the 2010 order's."""

from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.carbura.tanks import tank_result
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.common.tank_spans import TankSpan, tank_spans
from pipelines._emissions.schemes.common.tanks import Result, tank_line
from pipelines._emissions.schemes.france.outline import NUMBERS
from voc_formulas import tanks

TankResults = dict[str, list[Result]]
"""Each tank's results by its id. A tank that was empty throughout has none."""


def add_tanks(builder: InventoryBuilder) -> TankResults:
    results = {}
    for tank in builder.site.tanks:
        if own := [_result(builder, span) for span in tank_spans(builder, tank)]:
            builder.lines.append(line := tank_line(tank, "storage", NUMBERS["tanks"], own))
            builder.methods[line.id] = {result.method for result in own if result.method}
            results[tank.id] = own
    return results


def _result(builder: InventoryBuilder, span: TankSpan) -> Result:
    if span.state.settings.type == "vapour-balanced":
        builder.notes[NUMBERS["tanks"]].append(Text("scheme.vapour_balanced_note"))
        return Result(span, None, tanks.vapour_balanced_kg())
    return tank_result(span, f"storage/{span.subject}", NUMBERS["tanks"])
