"""Fixed roofs by API 2518 and 2523, as annex 3 of the SME guide prints them."""

from voc_formulas._core.sources import BARREL_M3, FOOT_M, PSI_KPA, sme_guide
from voc_formulas._core.traced import Traced
from voc_formulas.liquids import Vapour, condensed_vapour_kg_m3
from voc_formulas.tanks import _paint, _temperatures
from voc_formulas.tanks._fixed_roofs import outage_m
from voc_formulas.tanks._inputs import TankInputs
from voc_formulas.tanks._model import TankLoss

_SOURCE = sme_guide("annexe 3, I")
_SMALL_BELOW_M = 30 * FOOT_M


def api_2518(inputs: TankInputs) -> TankLoss:
    """Compute a gasoline tank's loss by API 2518, whose barrels are of condensed vapour.

    In bbl, psi, ft and °F: L = 0.024 (P / (P_A − P))^0.68 D^1.73 H^0.51 ΔT^0.5 F_p C and
    F = 0.0003 P V K_T. The guide names no density for them, so API 2523's is taken.
    """
    inputs.refuse(
        product=inputs.liquid.product_class not in ("gasoline", "naphtha", "light-naphtha")
    )
    return api_2523(inputs)


def api_2523(inputs: TankInputs) -> TankLoss:
    """Compute a petrochemical tank's loss: API 2518's barrels × 0.08 M / W.

    The liquid's density W cancels in the mass.
    """
    vapour = _vapour(inputs)
    density = condensed_vapour_kg_m3(vapour.molar_mass_g_mol, factors=inputs.factors)
    return _loss(inputs, vapour, density)


def _vapour(inputs: TankInputs) -> Vapour:
    tank = inputs.tank
    inputs.refuse(
        horizontal_tank=tank.orientation == "horizontal",
        buried=tank.buried,
        insulation=tank.is_insulated,
    )
    if not inputs.liquid.follows_temperature:
        return inputs.still_vapour(Traced.given(None, ""))
    return inputs.still_vapour(_temperatures.annex_3_bulk_c(inputs))


def _loss(inputs: TankInputs, vapour: Vapour, density: Traced) -> TankLoss:
    pressure, colour = vapour.pressure_kpa, _paint.annex_2_colour(inputs)
    if not inputs.has("paint_factor"):
        # The guide prints no table of F_p.
        inputs.assumed["paint_factor"] = float(colour)
    barrels = (
        inputs.factors["api/breathing"]
        * (pressure / (inputs.weather._pressure_kpa - pressure)) ** 0.68
        * (inputs.diameter / FOOT_M) ** 1.73
        * (outage_m(inputs, "annex-3", _SOURCE) / FOOT_M) ** 0.51
        * (1.8 * inputs.weather._range_k) ** 0.5
        * colour
    )
    if inputs.diameter < _SMALL_BELOW_M:
        barrels *= inputs.number("small_diameter_factor")
    moved_m3 = inputs.throughput_m3 * inputs.turnover_factor(_SOURCE)
    filling = inputs.factors["api/working"] * (pressure / PSI_KPA) * moved_m3 * density
    return inputs.loss(barrels * BARREL_M3 * density, filling, vapour, _SOURCE)
