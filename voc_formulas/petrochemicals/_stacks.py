"""Ducted emissions: section 8.1 of the SME guide."""

from voc_formulas._core.ranges import checked
from voc_formulas._core.sources import sme_guide
from voc_formulas._core.traced import Traced

_SOURCE = sme_guide("8.1")


def gas_volume_m3(flow_m3_h: float, run_hours: float) -> Traced:
    """V = Q · t.

    >>> gas_volume_m3(120, 8000)
    960000.0
    """
    volume = checked(flow_m3_h, "flow_m3_h", "Q") * checked(run_hours, "run_hours", "t")
    return volume.named("stack_gas_m3", symbol="V", source=_SOURCE)


def nmvoc_mg_m3(
    voc_mg_m3: float, methane_mg_m3: float | None = None, voc_per_carbon: float | None = None
) -> Traced:
    """c = (c_total − c_CH4) · r. Both are in one measure: give r if that is total carbon.

    >>> nmvoc_mg_m3(100, methane_mg_m3=20, voc_per_carbon=1.25)
    100.0
    """
    measured = net = checked(voc_mg_m3, "voc_mg_m3", "c")
    if methane_mg_m3 is not None:
        net -= checked(methane_mg_m3, "methane_mg_m3", "c_CH4", at_most=measured)
    if voc_per_carbon is not None:
        net *= checked(voc_per_carbon, "voc_per_carbon", "r", at_least=1)
    return net if net is measured else net.named("nmvoc_mg_m3", symbol="c_NM", source=_SOURCE)


def ducted_kg(stack_gas_m3: float, voc_mg_m3: float) -> Traced:
    """E = V · c. The chimney of table 1:

    >>> ducted_kg(gas_volume_m3(400_000, 8000), 10)
    32000.0
    """
    mass_mg = checked(stack_gas_m3, "stack_gas_m3", "V") * checked(voc_mg_m3, "voc_mg_m3", "c")
    return (mass_mg / 1_000_000).named("ducted_kg", symbol="E", source=_SOURCE)
