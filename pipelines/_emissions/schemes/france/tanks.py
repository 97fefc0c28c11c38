"""Each tank's line, by the method that it names or else by the 2010 order's."""

from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.carbura.tanks import carbura_result
from pipelines._emissions.schemes.common.inventory_builder import Sheet
from pipelines._emissions.schemes.common.tank_spans import Stretch, stretches
from pipelines._emissions.schemes.common.tanks import Result, declared_result, tank_line
from pipelines._emissions.schemes.france.outline import NUMBERS
from voc_formulas import tanks

TankResults = dict[str, list[Result]]
"""By tank id. A tank that was empty throughout has none."""


def add_tanks(sheet: Sheet) -> TankResults:
    results = {}
    for tank in sheet.site.tanks:
        if own := [_result(sheet, stretch) for stretch in stretches(sheet, tank)]:
            sheet.lines.append(tank_line(tank, "storage", NUMBERS["tanks"], own))
            results[tank.id] = own
    return results


def _result(sheet: Sheet, stretch: Stretch) -> Result:
    line_id = f"storage/{stretch.subject}"
    if stretch.state.settings.type == "vapour-balanced":
        sheet.notes[NUMBERS["tanks"]].append(Text("scheme.vapour_balanced_note"))
        return Result(stretch, None, tanks.vapour_balanced_kg())
    if stretch.by_carbura:
        return carbura_result(sheet, stretch, line_id, NUMBERS["tanks"])
    return declared_result(sheet, stretch, line_id)
