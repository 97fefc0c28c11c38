"""Where a given number comes from: a publication, a setting or log rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

Confidence = Literal["official-text", "corroborated", "one-source", "rebuilt", "unverified"]
"""How a figure or equation was obtained: read in the official text; from two or more independent
copies of it; from one copy; inferred, as the text lacks it; or held against no copy at all."""
FOOT_M = 0.3048
POUND_KG = 0.45359237
MPH_M_S = 0.44704
PSI_KPA = 6.894757
MMHG_KPA = 0.133322
BARREL_M3 = 0.158987295
LB_GAL_KG_M3 = 119.826427
BTU_FT2_J_CM2 = 1.13565
ZERO_C_K = 273.15


@dataclass(frozen=True)
class Citation:
    """A place in a published document."""

    document: str
    section: str
    edition: str | None = None
    confidence: Confidence | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, [self.document, self.edition])) + f", {self.section}"


@dataclass(frozen=True)
class Setting:
    """A key of ``site.toml``."""

    key: str

    def __str__(self) -> str:
        return f"site.toml: {self.key}"


@dataclass(frozen=True)
class FileRows:
    """Lines of one version of one log file, as inclusive ranges."""

    file: str
    sha256: str
    lines: tuple[tuple[int, int], ...]
    sheet: str | None = None

    @classmethod
    def of(cls, file: str, sha256: str, lines: Iterable[int], sheet: str | None = None) -> Self:
        """Folds single line numbers into ranges.

        >>> FileRows.of("a.csv", "ab12", [9, 2, 3, 4]).lines
        ((2, 4), (9, 9))
        """
        ranges: list[tuple[int, int]] = []
        for line in sorted(set(lines)):
            if ranges and ranges[-1][1] == line - 1:
                ranges[-1] = (ranges[-1][0], line)
            else:
                ranges.append((line, line))
        return cls(file, sha256, tuple(ranges), sheet)


@dataclass(frozen=True)
class LogRows:
    """The log rows that a number was taken from; none where the logs hold no such row."""

    files: tuple[FileRows, ...] = ()


Source: TypeAlias = Citation | Setting | LogRows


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
