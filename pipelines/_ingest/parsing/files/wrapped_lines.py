"""Removes the quotes around whole lines.

A CSV file that Excel opened as one column is saved with each whole line in quotes.
"""

import re
from collections.abc import Iterator

_SAMPLE_BYTES = 1 << 14
_WRAPPED = re.compile(rb'(?m)^"((?:[^"\n]++|"")*+)"$')
# A comma alone may be part of a date or a number; in a header it is not.
_HAS_CELLS = re.compile(rb"[;\t|]|,.*,|^\D*,\D*$")


def unwrapped(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Remove the quotes from a file that has each whole line in quotes.

    Any other file passes unchanged. No line is added or lost.
    """
    is_wrapped = None
    for block in blocks:
        if is_wrapped is None:
            is_wrapped = _is_wrapped(block[:_SAMPLE_BYTES])
        if is_wrapped:
            # The closing quote shows that the last line is whole.
            ending = b"\n" if _WRAPPED.fullmatch(block.rpartition(b"\n")[2]) else b""
            yield _WRAPPED.sub(rb"\1", block).replace(b'""', b'"') + ending
        else:
            yield block


def _is_wrapped(sample: bytes) -> bool:
    lines = [line for line in sample.split(b"\n") if line.strip()]
    wrapped = [line for line in lines if _WRAPPED.fullmatch(line)]
    return (
        2 * len(wrapped) >= len(lines)
        and any(re.search(rb"\d", line) for line in wrapped)
        and any(map(_HAS_CELLS.search, wrapped))
        and not any(b'"' in line for line in lines[:-1] if not _WRAPPED.fullmatch(line))
    )
