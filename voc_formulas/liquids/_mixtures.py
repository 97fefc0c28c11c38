"""Pure compounds and their ideal mixtures, by Antoine's and Raoult's laws."""

from collections.abc import Mapping
from functools import partial

from voc_formulas._core.ranges import checked, one_of
from voc_formulas._core.sources import MMHG_KPA, order_2010
from voc_formulas._core.traced import Traced, total
from voc_formulas.factors import PUBLISHED, Factors
from voc_formulas.factors._liquids import COMPOUNDS
from voc_formulas.liquids._liquid import Liquid, ProductClass, Vapour

_SOURCE = order_2010("annexe 3, C.2", "rebuilt")


def by_components(
    components: Mapping[str, float],
    *,
    product_class: ProductClass = "other",
    factors: Factors = PUBLISHED,
) -> Liquid:
    """Shares by mass of ``COMPOUNDS``, which add up to 1 within 0.01 (annex 3, C.2).

    p_i = x_i · 10^(A − B / (t + C)) mmHg, with x_i the mole fraction in the liquid;
    P = Σ p_i and M = Σ M_i p_i / P. The volumes of the components add up.

    >>> round(by_components({"benzene": 1}).vapour(80.1).pressure_kpa)  # its boiling point
    101
    """
    shares = {
        one_of(name, "component", tuple(COMPOUNDS)): checked(
            share, "mass_share", "w", at_most=1
        ).labelled(detail=name)
        for name, share in components.items()
    }
    checked(float(total(shares.values())), "components", "w", at_least=0.99, at_most=1.01)
    if len(shares) == 1:
        return _pure(*shares.popitem(), product_class, factors)
    moles = {name: share / factors[f"compound/{name}/m"] for name, share in shares.items()}
    all_moles = total(moles.values())
    fractions = {
        name: (own / all_moles).named("mole_fraction", symbol="x", detail=name, source=_SOURCE)
        for name, own in moles.items()
    }
    volume = total(share / factors[f"compound/{name}/d_l"] for name, share in shares.items())
    density = (total(shares.values()) / volume).named("density_kg_m3", symbol="D_L")
    curve = partial(_vapour, fractions, factors)
    return Liquid(product_class, density, curve, benzene_share=shares.get("benzene"))


def _pure(name: str, share: Traced, product_class: ProductClass, factors: Factors) -> Liquid:
    benzene = share if name == "benzene" else None

    def curve(temperature_c: Traced) -> Vapour:
        pressure = _antoine_kpa(name, factors, temperature_c)
        pressure = pressure.named("vapour_pressure_kpa", symbol="P_VA", source=_SOURCE)
        return Vapour(pressure, factors[f"compound/{name}/m"], benzene)

    return Liquid(product_class, factors[f"compound/{name}/d_l"], curve, benzene_share=benzene)


def _antoine_kpa(name: str, factors: Factors, temperature_c: Traced) -> Traced:
    a, b, c = (factors[f"compound/{name}/{column}"] for column in "abc")
    return MMHG_KPA * 10 ** (a - b / (temperature_c + c))


def _vapour(fractions: dict[str, Traced], factors: Factors, temperature_c: Traced) -> Vapour:
    partials, masses = {}, {}
    for name, fraction in fractions.items():
        own = fraction * _antoine_kpa(name, factors, temperature_c)
        partials[name] = own.named("partial_pressure_kpa", symbol="p", detail=name, source=_SOURCE)
        masses[name] = factors[f"compound/{name}/m"] * partials[name]
    pressure = total(partials.values()).named("vapour_pressure_kpa", symbol="P_VA", source=_SOURCE)
    mean = total(masses.values()) / pressure
    mean = mean.named("vapour_molar_mass_g_mol", symbol="M", source=_SOURCE)
    if "benzene" not in masses:
        return Vapour(pressure, mean)
    share = masses["benzene"] / (mean * pressure)
    return Vapour(pressure, mean, share.named("benzene_vapour_share", symbol="z_B", source=_SOURCE))
