"""The simplified method of annex 2 of the 2010 order, and the 1986 order's conventional one.

Both give tonnes.
"""

from voc_formulas._core import sources as _documents
from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import order_2010
from voc_formulas._core.traced import Traced
from voc_formulas.tanks import _default_fittings as _typical
from voc_formulas.tanks import _paint
from voc_formulas.tanks._inputs import TankInputs
from voc_formulas.tanks._model import TankLoss

_ANNEX_2, _1986 = order_2010("annexe 2"), _documents.order_1986("annexes I–III")


def annex_2(inputs: TankInputs) -> TankLoss:
    """Compute a tank's loss by annex 2.

    With Pv in mbar at 20 °C, the wind V in km/h, and none under a dome:

    fixed roof: k₁ Pv M D^1.73 H^0.51 C + k₂ Pv M Q;
    floating roof: k₃ Pv M (J1 + J2 Vⁿ) D + k₄ Q M_w / D;
    internal screen: k₅ Pv M ((S + P) D² + (F + A) D + B) + k₆ Q M_w / D.
    For crude oil, constants take the place of k₃ Pv M and k₅ Pv M.
    """
    _annex_2_range(inputs)
    factors, diameter = inputs.factors, inputs.diameter
    if inputs.tank.type == "fixed-roof":
        standing, working = _annex_2_fixed_roof(inputs, _paint.annex_2_colour(inputs))
        return inputs.loss(standing, working, inputs.liquid.at_20_c, _ANNEX_2)
    seal = f"annex-2/seal/{inputs.required('seal', 'shoe/none')}"
    if inputs.tank.type == "internal-floating-roof":
        screen, keys = f"annex-2/screen/{_screen(inputs)}", ("k5", "k6")
        size = (
            (factors[f"{screen}/s"] + factors[f"{screen}/p"]) * diameter**2
            + (factors[f"{seal}/f"] + factors["annex-2/screen/a"]) * diameter
            + factors["annex-2/screen/b"]
        )
    else:
        rim, keys = factors[f"{seal}/j1"], ("k3", "k4")
        if inputs.tank.type == "external-floating-roof":
            rim += factors[f"{seal}/j2"] * (3.6 * inputs.weather._wind) ** factors[f"{seal}/n"]
        size = rim * diameter
    direct, wetted = (
        factors[f"annex-2/{key}{'/crude' if inputs.is_crude else ''}"] for key in keys
    )
    standing = 1000 * (direct if inputs.is_crude else direct * _volatility(inputs)) * size
    working = 1000 * wetted * inputs.throughput_m3 * _wetting(inputs, "annex-2") / diameter
    return inputs.loss(standing, working, inputs.liquid.at_20_c, _ANNEX_2)


def annex_2_reference(inputs: TankInputs) -> TankLoss:
    """Compute annex 2's fixed roof in white, with annex 3's K_N above 36 turnovers."""
    standing, working = _annex_2_fixed_roof(inputs, inputs.factors["annex-2/colour/white"])
    working *= inputs.turnover_factor(order_2010("annexe 3, D"))
    return inputs.loss(standing, working, inputs.liquid.at_20_c, _ANNEX_2)


def order_1986(inputs: TankInputs, colour: Traced | None = None) -> TankLoss:
    """Compute a tank's conventional loss by the 1986 order.

    For crude oil, gasoline and naphthas, with Q = 10 V_u and, by default, V = 11.7 km/h:

    fixed roof: K1 D^1.73 H^0.51 C + K2 Q;
    floating roof, also under a dome: K3 J Vⁿ D + K4 Q M / D;
    internal screen: K5 ((0.518 S + 2.15 P) D² + (3.28 F + 4.57 A) D + 134 B) + K6 R Q M / D.
    """
    inputs.refuse(horizontal_tank=inputs.tank.orientation == "horizontal")
    factors, diameter = inputs.factors, inputs.diameter
    product = f"order-1986/{inputs.liquid.product_class}"
    k = {n: inputs.factor(f"{product}/k{n}", "product") for n in range(1, 7)}
    moved = factors["order-1986/turnovers"] * inputs.number("usable_volume_m3") * inputs.year_share
    moved = moved.named("conventional_throughput_m3", symbol="Q", source=_1986)
    if inputs.tank.type == "fixed-roof":
        colour = _paint.colour_1986(inputs) if colour is None else colour
        standing, working = k[1] * _shell(inputs) * colour, k[2] * moved
    elif inputs.tank.type == "internal-floating-roof":
        standing = k[5] * _screen_1986(inputs)
        working = k[6] * moved * _wetting(inputs, "order-1986") / diameter
        if _typical.columns(inputs) > 0 and diameter >= 40:
            working *= factors[f"order-1986/columns/from-{70 if diameter >= 70 else 40}-m"]
    else:
        seal = f"order-1986/seal/{inputs.required('seal', 'shoe/none')}"
        wind = inputs.number("conventional_wind_km_h", factors["order-1986/wind"])
        standing = k[3] * factors[f"{seal}/j"] * wind ** factors[f"{seal}/n"] * diameter
        working = k[4] * moved * _wetting(inputs, "order-1986") / diameter
    return inputs.loss(1000 * standing, 1000 * working, inputs.liquid.at_20_c, _1986)


def order_1986_reference(inputs: TankInputs) -> TankLoss:
    return order_1986(inputs, inputs.factors["order-1986/colour/white"])


def _annex_2_range(inputs: TankInputs) -> None:
    tank, listed = inputs.tank, inputs.tank.fittings or {}
    inputs.refuse(
        horizontal_tank=tank.orientation == "horizontal",
        buried=tank.buried,
        insulation=tank.is_insulated or inputs.has("liquid_temperature_c"),
        breather_valves=tank.has_valves,
    )
    checked(inputs.liquid.at_20_c.pressure_kpa, "vapour_pressure_kpa", "P_VA", at_least=1.5)
    checked(inputs.turnovers, "turnovers", "N", at_most=36)
    if tank.mean_level_m is None or tank.height_m is None:
        inputs.assumed["mean_level_m"] = "≥ 40 %"
    else:
        # Rounded, or 5.8 m of 14.5 m would fall short of 40 %.
        checked(tank.mean_level_m, "mean_level_m", "h_L", at_least=round(0.4 * tank.height_m, 9))
    if tank.type != "internal-floating-roof":
        inputs.refuse(guide_poles=sum(n for name, n in listed.items() if "guidepole" in name) >= 2)
    elif (usual_columns := _typical.typical_columns(inputs.diameter)) is not None:
        usual_legs = float(_typical.typical_legs(inputs.diameter))
        legs = usual_legs
        if tank.fittings is not None:
            legs = sum(float(n) for name, n in listed.items() if name.startswith("leg-"))
        supports = legs + float(_typical.columns(inputs))
        inputs.refuse(legs_and_columns=supports >= 1.3 * (usual_legs + float(usual_columns)))


def _annex_2_fixed_roof(inputs: TankInputs, colour: Traced) -> tuple[Traced, Traced]:
    volatility = _volatility(inputs)
    standing = 1000 * inputs.factors["annex-2/k1"] * volatility * _shell(inputs) * colour
    return standing, 1000 * inputs.factors["annex-2/k2"] * volatility * inputs.throughput_m3


def _volatility(inputs: TankInputs) -> Traced:
    vapour = inputs.liquid.at_20_c
    return 10 * vapour.pressure_kpa * vapour.molar_mass_g_mol


def _shell(inputs: TankInputs) -> Traced:
    return inputs.diameter**1.73 * inputs.number("height_m") ** 0.51


def _wetting(inputs: TankInputs, table: str) -> Traced:
    return inputs.factors[f"{table}/wall/{inputs.choice('wall', 'light-rust')}"]


def _screen(inputs: TankInputs) -> str:
    support = "no-columns" if float(_typical.columns(inputs)) == 0 else "columns"
    return f"{support}/{inputs.required('deck', 'welded')}"


def _screen_1986(inputs: TankInputs) -> Traced:
    seal = inputs.factor(f"order-1986/seal/{inputs.required('seal', 'liquid/none')}/f", "seal")
    s, a, b, p = (inputs.factors[f"order-1986/screen/{_screen(inputs)}/{key}"] for key in "sabp")
    diameter = inputs.diameter
    return (0.518 * s + 2.15 * p) * diameter**2 + (3.28 * seal + 4.57 * a) * diameter + 134 * b
