"""Floating roofs by annex 4 of the 2010 order and by AP-42, 7.1.3.2."""

from voc_formulas._core import sources as _documents
from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import Citation, order_2010
from voc_formulas._core.traced import Traced, sqrt, total
from voc_formulas.liquids import Vapour
from voc_formulas.tanks import _default_fittings as _typical
from voc_formulas.tanks import _temperatures
from voc_formulas.tanks._inputs import TankInputs
from voc_formulas.tanks._model import TankLoss

LOWEST_PRESSURE_KPA = 0.7
_MOST_WIND_M_S = 6.7
_ANNEX_4, _REBUILT = order_2010("annexe 4"), order_2010("annexe 4", "rebuilt")
_AP_42 = _documents.ap_42("7.1.3.2")


def annex_4(inputs: TankInputs) -> TankLoss:
    """Compute a floating roof's loss by annex 4.

    E_P = (F_R + F_F + F_D) P* M K_C and E_M = 4 Q C D_L / D · (1 + N_C F_C / D).

    For 0.7 to 101.3 kPa, a diameter above 6 m and, on an open roof, a wind of up to 6.7 m/s.
    """
    checked(inputs.diameter, "diameter_m", "D", above=6)
    vapour = annex_4_vapour(inputs)
    bounds = {"at_least": LOWEST_PRESSURE_KPA, "at_most": 101.3}
    checked(vapour.pressure_kpa, "vapour_pressure_kpa", "P_VA", **bounds)
    return _loss(inputs, "annex-4", vapour, _ANNEX_4, _REBUILT)


def annex_4_vapour(inputs: TankInputs) -> Vapour:
    if not inputs.liquid.follows_temperature:
        return inputs.still_vapour(Traced.given(None, ""))
    return inputs.still_vapour(_temperatures.annex_3_surface_c(inputs))


def ap_42(inputs: TankInputs) -> TankLoss:
    """Compute a floating roof's loss by AP-42.

    It has annex 4's equations with the 2020 temperatures and K_D, and no least pressure or
    diameter.
    """
    surface = Traced.given(None, "")
    if inputs.liquid.follows_temperature:
        surface = _temperatures.ap_42_floating_surface_c(inputs)
    return _loss(inputs, "ap-42", inputs.still_vapour(surface), _AP_42, _AP_42)


def _loss(
    inputs: TankInputs, table: str, vapour: Vapour, text: Citation, rebuilt: Citation
) -> TankLoss:
    tank = inputs.tank
    is_open = tank.type == "external-floating-roof"
    is_closed = not is_open and (tank.has_valves or tank.inerted)
    inputs.refuse(damaged_seal=tank.seal_damaged, closed_roof=is_closed)
    wind = None
    if is_open:
        wind = checked(inputs.weather._wind, "mean_wind_m_s", "V", at_most=_MOST_WIND_M_S)
    fittings = total(
        count * fitting_kmol_a(inputs, table, fitting, wind, text)
        for fitting, count in _typical.fitting_counts(inputs).items()
    )
    kmol_a = _rim_kmol_a(inputs, wind).named("rim_seal_loss_kmol_a", symbol="F_R", source=text)
    kmol_a += fittings.named("fittings_loss_kmol_a", symbol="F_F", source=text)
    if tank.type == "internal-floating-roof" and inputs.required("deck", "welded") == "bolted":
        kmol_a += _seams_kmol_a(inputs, table).named("deck_loss_kmol_a", symbol="F_D", source=text)
    standing = kmol_a * pressure_function(inputs, vapour, rebuilt) * vapour.molar_mass_g_mol
    if inputs.is_crude:
        standing *= inputs.factors[f"{table}/k_c/crude"]
    return inputs.loss(standing, _withdrawal_kg(inputs), vapour, rebuilt)


def pressure_function(inputs: TankInputs, vapour: Vapour, source: Citation) -> Traced:
    """Compute the vapour pressure function P* = r / (1 + √(1 − r))², with r = P / P_A."""
    ratio = vapour.pressure_kpa / inputs.weather._pressure_kpa
    function = ratio / (1 + sqrt(1 - ratio)) ** 2
    return function.named("vapour_pressure_function", symbol="P*", source=source)


def _rim_kmol_a(inputs: TankInputs, wind: Traced | None) -> Traced:
    """Compute the rim seal's loss factor, F_R = (K_RA + K_RB Vⁿ) D."""
    build = f"{inputs.choice('seal_fit', 'average')}/{inputs.choice('shell', 'welded')}"
    seal = f"seal/{build}/{inputs.required('seal', 'shoe/none')}"
    per_metre = inputs.factor(f"{seal}/k_ra", "seal")
    if wind is not None:
        per_metre += inputs.factors[f"{seal}/k_rb"] * wind ** inputs.factors[f"{seal}/n"]
    return per_metre * inputs.diameter


def fitting_kmol_a(
    inputs: TankInputs, table: str, fitting: str, wind: Traced | None, source: Citation
) -> Traced:
    """Compute one fitting's loss factor, K_F = K_FA + K_FB (K_V V)^m."""
    still = inputs.factors[f"fitting/{fitting}/k_fa"]
    if wind is None or not (windy := inputs.factors[f"fitting/{fitting}/k_fb"]):
        return still
    correction, shared = inputs.factors[f"{table}/k_v"], inputs.weather._shared
    # The result holds on to both factors, so their ids stay theirs.
    if (key := (id(still), id(correction))) not in shared:
        each = still + windy * (correction * wind) ** inputs.factors[f"fitting/{fitting}/m"]
        shared[key] = each.named("fitting_loss_kmol_a", symbol="K_F", detail=fitting, source=source)
    return shared[key]


def _seams_kmol_a(inputs: TankInputs, table: str) -> Traced:
    """Compute the deck seams' loss factor, F_D = K_D S_D D²."""
    if inputs.has("deck_construction") and not inputs.has("deck_seams_m_m2"):
        seams = inputs.factors[f"deck-seams/{inputs.tank.deck_construction}"]
    else:
        seams = inputs.number("deck_seams_m_m2", inputs.factors[f"{table}/s_d"])
    return inputs.factors[f"{table}/k_d"] * seams * inputs.diameter**2


def _withdrawal_kg(inputs: TankInputs) -> Traced:
    stock = "crude" if inputs.is_crude else "other"
    film = inputs.factors[f"clingage/{stock}/{inputs.choice('wall', 'light-rust')}"]
    mass = 4 * inputs.throughput_m3 * film * inputs.density / inputs.diameter
    if inputs.tank.type == "internal-floating-roof" or inputs.has("columns"):
        columns = _typical.columns(inputs)
        if float(columns) != 0:
            width = inputs.number("column_diameter_m", inputs.factors["column/unknown"])
            mass *= 1 + columns * width / inputs.diameter
    return mass
