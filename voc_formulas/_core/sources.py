"""Where a given number comes from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

Confidence = Literal["official-text", "corroborated", "one-source", "rebuilt", "unverified"]
"""How a figure or equation was obtained: read in the official text; from two or more independent
copies of it; from one copy; inferred, as the text lacks it; or held against no copy at all."""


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
