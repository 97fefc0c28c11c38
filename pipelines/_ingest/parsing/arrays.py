"""Converts between NumPy and Arrow by their buffers.

Arrow's own converters import pandas, which takes 0.3 s.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Texts: TypeAlias = Any
"""An Arrow array of strings."""


def arrow(values: NDArray[Any], valid: Mask | None = None, kind: Any = None) -> Any:
    def bits(mask: Mask) -> Any:
        return pa.py_buffer(np.packbits(mask, bitorder="little"))

    content = bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    validity = None if valid is None or valid.all() else bits(valid)
    kind = kind or pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [validity, content])


def numpy_of(array: Any, dtype: type[np.generic]) -> NDArray[Any]:
    """View an Arrow array without nulls as a NumPy array."""
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def mask_of(array: Any) -> Mask:
    return numpy_of(array.cast(pa.uint8()), np.bool_)


def texts_at(content: Any, offsets: Ints) -> Texts:
    buffers = [None, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(content)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def texts(values: Sequence[str | None]) -> Texts:
    encoded = [(value or "").encode(errors="replace") for value in values]
    array = texts_at(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))
    if None not in values:
        return array
    return array.take(arrow(np.arange(len(values)), np.array([v is not None for v in values])))


def repeated(value: str | None, count: int) -> Texts:
    return pa.nulls(count, pa.string()) if value is None else pa.repeat(texts([value])[0], count)


def offsets_of(column: Texts) -> Ints:
    return np.frombuffer(column.buffers()[1], np.int32)[column.offset :][: len(column) + 1]


def content_of(column: Texts) -> bytes:
    offsets = offsets_of(column)
    return bytes(memoryview(column.buffers()[2] or b"")[offsets[0] : offsets[-1]])


def matches(column: Texts, pattern: str) -> Mask:
    return mask_of(pc.match_substring_regex(column, pattern, ignore_case=True))


@dataclass(frozen=True)
class Coded:
    """A column of few distinct texts, each of which is looked at once. "" is no value."""

    codes: Ints
    labels: list[str]

    @classmethod
    def of(cls, column: Texts) -> "Coded":
        encoded = column.dictionary_encode()
        return cls(numpy_of(encoded.indices, np.int32), encoded.dictionary.to_pylist())

    @classmethod
    def constant(cls, label: str, count: int) -> "Coded":
        return cls(np.zeros(count, np.int32), [label])

    def map(self, translate: Callable[[str], str | None]) -> "Coded":
        translated = [translate(label) or "" for label in self.labels]
        places = {label: place for place, label in enumerate(dict.fromkeys(translated))}
        recoded = np.array([places[label] for label in translated], np.int32)
        return Coded(recoded[self.codes], list(places))

    def where(self, holds: Callable[[str], object]) -> Mask:
        return np.array([bool(holds(label)) for label in self.labels], bool)[self.codes]

    def equals(self, wanted: str) -> Mask:
        return self.where(wanted.__eq__)

    def present(self, among: Mask) -> list[str]:
        return [self.labels[code] for code in np.flatnonzero(np.bincount(self.codes[among]))]

    def texts(self) -> Texts:
        return texts([label or None for label in self.labels]).take(arrow(self.codes))


def combined_codes(columns: Iterable[Coded], count: int) -> Ints:
    """Give the rows that agree in all these columns one code."""
    codes: Ints = np.zeros(count, np.int64)
    for column in columns:
        codes = codes * len(column.labels) + column.codes
    return codes
