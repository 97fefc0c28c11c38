"""The measures that the CARBURA paper can put a figure on. It knows no dome."""

from pipelines._emissions.schemes.measures import Change, Measure
from pipelines._emissions.schemes.tank_spans import TankSpan

# Section 3.1.2.
_DOUBLE_SEAL_EFFICIENCY, _WHITE_PAINT_FACTOR = 0.98, 1.0
_OPEN_ROOFS = ("external-floating-roof", "domed-floating-roof")


def _double_seal(span: TankSpan) -> Change:
    tank = span.state.settings
    stated = tank.membrane_efficiency
    is_worse = span.fuel == "jet-fuel" if stated is None else stated < _DOUBLE_SEAL_EFFICIENCY
    suits = tank.type == "internal-floating-roof" and is_worse
    return {"membrane_efficiency": _DOUBLE_SEAL_EFFICIENCY} if suits else None


def _secondary_seal(span: TankSpan) -> Change:
    tank = span.state.settings
    suits = tank.type in _OPEN_ROOFS and tank.rim_loss_kmol_m_a is not None
    return {"rim_loss_kmol_m_a": None} if suits else None


def _closed_guide_pole(span: TankSpan) -> Change:
    return {"guide_pole": "closed"} if span.state.settings.guide_pole == "open" else None


def _white_paint(span: TankSpan) -> Change:
    stated = span.state.settings.paint_factor
    is_darker = span.fuel == "jet-fuel" if stated is None else stated > _WHITE_PAINT_FACTOR
    return {"paint_factor": _WHITE_PAINT_FACTOR} if is_darker else None


def _internal_roof(span: TankSpan) -> Change:
    if span.state.settings.type != "fixed-roof":
        return None
    return {"type": "internal-floating-roof", "membrane_efficiency": _DOUBLE_SEAL_EFFICIENCY}


BY_CARBURA = (
    Measure("double-seal", _double_seal),
    Measure("secondary-seal", _secondary_seal, "paper_seal"),
    Measure("closed-guide-pole", _closed_guide_pole, "paper_pole"),
    Measure("white-paint", _white_paint, "paper_paint"),
    Measure("internal-floating-roof", _internal_roof, "double-seal"),
)
