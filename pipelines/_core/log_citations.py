"""Gathers log lines into the source of a traced number."""

from collections import defaultdict
from collections.abc import Iterable

from voc_formulas import FileRows, LogRows


def cite_lines(places: Iterable[tuple[str, str, str | None, Iterable[int]]]) -> LogRows:
    """Merge (file, hash, sheet, lines) tuples into one sorted entry per version and sheet."""
    lines: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for file, sha256, sheet, numbers in places:
        lines[file, sha256, sheet or ""] += numbers
    return LogRows(
        tuple(
            FileRows.of(file, sha256, numbers, sheet or None)
            for (file, sha256, sheet), numbers in sorted(lines.items())
        )
    )
