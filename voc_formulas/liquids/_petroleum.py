"""Petroleum products: by Reid vapour pressure, by name, or by a stated pressure."""

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.sources import PSI_KPA, ZERO_C_K, ap_42
from voc_formulas._core.traced import Traced, exp, log, sqrt
from voc_formulas.factors import PUBLISHED, Factors
from voc_formulas.factors._liquids import PETROLEUM
from voc_formulas.liquids._liquid import Liquid, ProductClass, Vapour, density, molar_mass

_SOURCE = ap_42("figures 7.1-15, 7.1-16")
_CLASSES: dict[str, ProductClass] = {
    "gasoline-rvp13": "gasoline",
    "gasoline-rvp10": "gasoline",
    "gasoline-rvp7": "gasoline",
    "jet-naphtha-jp4": "naphtha",
    "jet-kerosene": "jet-fuel",
}


def by_rvp(
    rvp_kpa: float,
    vapour_molar_mass_g_mol: float,
    density_kg_m3: float | None = None,
    *,
    product_class: ProductClass = "gasoline",
    distillation_slope: float | None = None,
    factors: Factors = PUBLISHED,
) -> Liquid:
    """P = exp(A − B / T) in psia and °R, for an RVP above 0 and up to 140 kPa (AP-42, 7.1).

    With the RVP in psi and the distillation slope S in °F per %, by default 3:
    A = 15.64 − 1.854 √S − (0.8742 − 0.3280 √S) ln RVP,
    B = 8742 − 1042 √S − (1049 − 179.4 √S) ln RVP.
    For crude oil, A = 12.82 − 0.9672 ln RVP and B = 7261 − 1216 ln RVP.

    >>> round(by_rvp(68.95, 66).vapour(15.56).pressure_kpa / 6.895, 1)  # table 7.1-2: 5.2 psia
    5.2
    """
    ln_rvp = log(checked(rvp_kpa, "rvp_kpa", "RVP", above=0, at_most=140) / PSI_KPA)
    if product_class == "crude":
        a, b = 12.82 - 0.9672 * ln_rvp, 7261 - 1216 * ln_rvp
    else:
        slope = factors["liquid/slope"] if distillation_slope is None else distillation_slope
        root = sqrt(checked(slope, "distillation_slope", "S"))
        a = 15.64 - 1.854 * root - (0.8742 - 0.3280 * root) * ln_rvp
        b = 8742 - 1042 * root - (1049 - 179.4 * root) * ln_rvp
    a = a.named("vapour_pressure_constant", symbol="A", source=_SOURCE)
    b = b.named("vapour_pressure_constant", symbol="B", source=_SOURCE)
    mass = molar_mass(vapour_molar_mass_g_mol)
    return Liquid(product_class, density(density_kg_m3), lambda t: Vapour(_kpa(a, b, t), mass))


def by_name(name: str, *, factors: Factors = PUBLISHED) -> Liquid:
    """One of ``PETROLEUM_LIQUIDS``: P = exp(A − B / T), as AP-42's table 7.1-2 gives it.

    >>> round(by_name("gasoline-rvp13").vapour(15.56).pressure_kpa / 6.895)  # the table: 7.0 psia
    7
    """
    prefix = f"liquid/{one_of(name, 'name', tuple(PETROLEUM))}"
    a, b, mass, kg_m3 = (factors[f"{prefix}/{column}"] for column in ("a", "b", "m", "d_l"))
    return Liquid(_CLASSES.get(name, "other"), kg_m3, lambda t: Vapour(_kpa(a, b, t), mass))


def by_vapour_pressure(
    vapour_pressure_kpa: float,
    vapour_molar_mass_g_mol: float,
    density_kg_m3: float | None = None,
    *,
    product_class: ProductClass = "other",
) -> Liquid:
    """A vapour pressure that is used as given, at every temperature.

    >>> by_vapour_pressure(35, 66).vapour(30).pressure_kpa
    35.0
    """
    pressure = checked(vapour_pressure_kpa, "vapour_pressure_kpa", "P_VA")
    vapour = Vapour(pressure, molar_mass(vapour_molar_mass_g_mol))
    return Liquid(product_class, density(density_kg_m3), lambda _: vapour, False)


def _kpa(a: Traced, b: Traced, temperature_c: Traced) -> Traced:
    pressure = PSI_KPA * exp(a - b / (1.8 * (temperature_c + ZERO_C_K)))
    return pressure.named("vapour_pressure_kpa", symbol="P_VA", source=_SOURCE)
