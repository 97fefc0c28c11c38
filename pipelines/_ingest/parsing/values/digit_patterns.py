"""Groups a column by the shape of its cells: ``31.12.2023`` has the shape ``99.99.9999``.

A column has a handful of shapes. Each is understood once, by a regular expression, and the digits
of all its cells are then picked by position. So every cell is verified, and none is looped over.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipelines._ingest.parsing.arrays import (
    Coded,
    Ints,
    Texts,
    arrow,
    content_of,
    offsets_of,
    texts_at,
)

_NINES = bytes.maketrans(b"012345678", b"999999999")
LONGEST_CELL = 80

Places = tuple[int, ...]
"""Which of a cell's digits, counted from its first."""


@dataclass(frozen=True)
class Group:
    shape: str
    rows: Ints | slice
    column: Texts

    @cached_property
    def _signs(self) -> NDArray[np.uint8]:
        cells = self.column if isinstance(self.rows, slice) else self.column.take(arrow(self.rows))
        return np.frombuffer(content_of(cells), np.uint8).reshape(len(cells), -1)

    @cached_property
    def _digit_positions(self) -> list[int]:
        return [at for at, sign in enumerate(self.shape.encode()) if sign == ord("9")]

    def __len__(self) -> int:
        return len(self.column) if isinstance(self.rows, slice) else len(self.rows)

    def signs(self, places: Places) -> NDArray[np.uint8]:
        return self._signs[:, [self._digit_positions[place] for place in places]]

    def number(self, places: Places) -> Ints:
        """The whole number that those digits make in each cell; 0 for no digits."""
        value: Ints = np.zeros(len(self), np.int32 if len(places) < 9 else np.int64)
        for place in places:
            value *= 10
            value += self._signs[:, self._digit_positions[place]] & 15
        return value


def shape_of(cell: str) -> str:
    return re.sub("[0-8]", "9", cell)


def groups_of(column: Texts) -> Iterator[Group]:
    if not len(column):
        return
    offsets = offsets_of(column) - offsets_of(column)[0]
    shapes = content_of(column).translate(_NINES)
    first = shapes[: offsets[1]]
    if (np.diff(offsets) == len(first)).all() and shapes == first * len(column):
        yield Group(first.decode(), slice(None), column)
        return
    coded = Coded.of(texts_at(shapes, offsets))
    codes = coded.codes.astype(np.uint16) if len(coded.labels) < 1 << 16 else coded.codes
    order, ends = np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)).tolist()
    for shape, start, end in zip(coded.labels, [0, *ends], ends, strict=False):
        yield Group(shape, order[start:end], column)


def places_in(match: re.Match[str]) -> dict[str, Places]:
    """The digits of each named part that has some."""
    places = {}
    for name, part in match.groupdict().items():
        if part and "9" in part:
            before = match.string.count("9", 0, match.start(name))
            places[name] = tuple(range(before, before + part.count("9")))
    return places
