"""The French and American publications, and the units that they are written in."""

from voc_formulas._core.sources import Citation, Confidence

FOOT_M = 0.3048
POUND_KG = 0.45359237
MPH_M_S = 0.44704
PSI_KPA = 6.894757
MMHG_KPA = 0.133322
BARREL_M3 = 0.158987295
LB_GAL_KG_M3 = 119.826427
BTU_FT2_J_CM2 = 1.13565
ZERO_C_K = 273.15

CALENDAR = Citation("ISO 8601", "4.2")

# The orders as consolidated on that day. Later amendments are not known here.
_CONSOLIDATED = "(2021-09-09)"


def order_2010(section: str, confidence: Confidence = "official-text") -> Citation:
    return Citation("Arrêté du 3 octobre 2010", section, _CONSOLIDATED, confidence)


def order_2011(section: str) -> Citation:
    return Citation("Arrêté du 12 octobre 2011", section, _CONSOLIDATED, "official-text")


def order_2008(section: str) -> Citation:
    return Citation("Arrêté du 31 janvier 2008", section, _CONSOLIDATED, "official-text")


def order_1986(section: str) -> Citation:
    """Cite the 1986 order, as the SME guide reprints it."""
    return Citation("Arrêté du 4 septembre 1986", section, None, "one-source")


def sme_guide(section: str) -> Citation:
    return Citation("Guide SME, pétrochimie (2005)", section, None, "official-text")


def ap_42(section: str, confidence: Confidence = "corroborated") -> Citation:
    return Citation("US EPA, AP-42", section, "(2020)", confidence)
