"""A tank's line by the French and EPA methods."""

from dataclasses import dataclass

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line
from pipelines._emissions.schemes.common.inventory_builder import Sheet, line_mass, product_name
from pipelines._emissions.schemes.common.materials import Stock
from pipelines._emissions.schemes.common.refusals import Refusal, attempt
from pipelines._emissions.schemes.common.tank_spans import Stretch
from pipelines._settings.model.equipment import Tank
from voc_formulas import Traced

_CARBURA_KEYS = (
    "membrane_efficiency",
    "valve_efficiency",
    "rim_loss_kmol_m_a",
    "fittings_loss_kmol_a",
    "guide_pole",
)


@dataclass(frozen=True)
class Result:
    stretch: Stretch
    method: str | None
    """None for a vapour-balanced tank, or where none could be chosen."""
    voc_kg: Traced
    benzene_kg: Traced | None = None


def declared_result(sheet: Sheet, stretch: Stretch, line_id: str) -> Result:
    tank, subject = stretch.state.settings, stretch.subject
    method = attempt(stretch.method)
    if isinstance(method, Refusal):
        return Result(stretch, None, sheet.refuse(line_id, subject, method))
    loss = attempt(lambda: stretch.loss(method))
    if isinstance(loss, Refusal):
        return Result(stretch, method, sheet.refuse(line_id, subject, loss))
    chosen: dict[str, str | float] = {} if tank.method else {"method": method}
    sheet.assume(subject, Text("scheme.tank_line", tank=tank.id), chosen | dict(loss.assumed))
    remark_on_stock(sheet, stretch.stock)
    if not stretch.stock.liquid.follows_temperature and method in ("annex-3", "ap-42"):
        _remark_on_steady_pressure(sheet, stretch)
    for key in _CARBURA_KEYS:
        if getattr(tank, key) is not None:
            text = Text("scheme.key_not_used", tank=tank.id, key=key)
            sheet.find("setting-not-used", "note", text, subject=subject)
    return Result(stretch, method, loss.total_kg, loss.benzene_kg)


def remark_on_stock(sheet: Sheet, stock: Stock) -> None:
    sheet.assume(f"product/{stock.name}", product_name(stock.name, sheet.site), stock.assumed)


def tank_line(tank: Tank, section: str, chapter: str, results: list[Result]) -> Line:
    subject = f"tank/{tank.id}"
    line_id = f"{section}/{subject}"
    voc, benzene = [], []
    for result in results:
        detail = f"{subject} {result.stretch.period}"
        voc.append(result.voc_kg.labelled(detail=detail))
        if result.benzene_kg is not None:
            benzene.append(result.benzene_kg.labelled(detail=detail))
    return Line(
        line_id,
        Text("scheme.tank_line", tank=tank.id),
        chapter,
        line_mass(voc, line_id),
        line_mass(benzene, line_id, "benzene_kg") if benzene else None,
        subject=subject,
    )


def _remark_on_steady_pressure(sheet: Sheet, stretch: Stretch) -> None:
    tank = stretch.state.settings
    if tank.type == "fixed-roof":
        text = Text("scheme.steady_pressure", tank=tank.id)
        sheet.find("default-applied", "note", text, subject=stretch.subject)
