"""Equipment leaks, in kg/h per component: chapter 2 of EPA-453/R-95-017.

The protocol itself was not at hand. A figure that no copy confirms is ``unverified``.
"""

from collections.abc import Iterator

from voc_formulas._core.sources import Citation, Confidence
from voc_formulas.factors._entry import Entry

_AVERAGE = {
    "chemical/valve/gas": 0.00597,
    "chemical/valve/light-liquid": 0.00403,
    "chemical/valve/heavy-liquid": 0.00023,
    "chemical/pump/light-liquid": 0.0199,
    "chemical/pump/heavy-liquid": 0.00862,
    "chemical/compressor/gas": 0.228,
    "chemical/relief-valve/gas": 0.104,
    "chemical/connector": 0.00183,
    "chemical/open-ended-line": 0.0017,
    "chemical/sampling-connection": 0.015,
    "terminal/valve/gas": 1.3e-5,
    "terminal/valve/light-liquid": 4.3e-5,
    "terminal/pump/gas": 6.5e-5,
    "terminal/pump/light-liquid": 5.4e-4,
    "terminal/other/gas": 1.2e-4,
    "terminal/other/light-liquid": 1.3e-4,
    "terminal/connector/gas": 4.2e-5,
    "terminal/connector/light-liquid": 8e-6,
}
# From 10 000 ppm, and below.
_LEAK_NO_LEAK = {
    "chemical/valve/gas": (0.0782, 0.000131),
    "chemical/valve/light-liquid": (0.0892, 0.000165),
    "chemical/valve/heavy-liquid": (0.00023, 0.00023),
    "chemical/pump/light-liquid": (0.243, 0.00187),
    "chemical/pump/heavy-liquid": (0.216, 0.0021),
    "chemical/compressor/gas": (1.608, 0.0894),
    "chemical/relief-valve/gas": (1.691, 0.0447),
    "chemical/connector": (0.113, 0.000081),
    "chemical/open-ended-line": (0.01195, 0.0015),
}
_CURVE = {
    "a": ("leak_coefficient_kg_h", "a"),
    "b": ("leak_exponent", "b"),
    "zero": ("default_zero_kg_h", "e_0"),
    "pegged-10000": ("pegged_kg_h", "e_p"),
    "pegged-100000": ("pegged_kg_h", "e_p"),
}
_TABLES = {"chemical": (9, 9, 11, 13, 13), "terminal": (10, 10, 12, 14, 14)}
# Each figure of _CURVE, then how many copies confirm each.
_CORRELATION = {
    "chemical/valve/gas": (1.87e-6, 0.873, 6.6e-7, 0.024, 0.11, "00000"),
    "chemical/valve/light-liquid": (6.41e-6, 0.797, 4.9e-7, 0.036, 0.15, "11000"),
    "chemical/pump/light-liquid": (1.9e-5, 0.824, 7.5e-6, 0.14, 0.62, "00000"),
    "chemical/connector": (3.05e-6, 0.885, 6.1e-7, 0.044, 0.22, "00000"),
    "terminal/valve": (2.29e-6, 0.746, 7.8e-6, 0.064, 0.14, "22122"),
    "terminal/pump": (5.03e-5, 0.61, 2.4e-5, 0.074, 0.16, "11011"),
    "terminal/other": (1.36e-5, 0.589, 4e-6, 0.073, 0.11, "11000"),
    "terminal/connector": (1.53e-6, 0.735, 7.5e-6, 0.028, 0.03, "11011"),
    "terminal/flange": (4.61e-6, 0.703, 3.1e-7, 0.085, 0.084, "11022"),
    "terminal/open-ended-line": (2.2e-6, 0.704, 2e-6, 0.03, 0.079, "11011"),
}
_BY_COPIES: tuple[Confidence, ...] = ("unverified", "one-source", "corroborated")


def _table(number: int, copies: int) -> Citation:
    return Citation("US EPA, EPA-453/R-95-017", f"table 2-{number}", None, _BY_COPIES[copies])


def entries() -> Iterator[Entry]:
    for row, value in _AVERAGE.items():
        is_chemical = row.startswith("chemical/")
        # The one copy at hand gives 0.0114 for this pump.
        copies = is_chemical and row != "chemical/pump/light-liquid"
        source = _table(1 if is_chemical else 3, copies)
        yield Entry(f"leaks/average/{row}", value, "average_leak_kg_h", "e", source)
    for row, (leaking, tight) in _LEAK_NO_LEAK.items():
        prefix, source = f"leaks/leak-no-leak/{row}", _table(5, 0)
        yield Entry(f"{prefix}/leak", leaking, "leaking_kg_h", "e_L", source)
        yield Entry(f"{prefix}/no-leak", tight, "not_leaking_kg_h", "e_N", source)
    for row, curve in _CORRELATION.items():
        tables = _TABLES[row.partition("/")[0]]
        for key, value, table, count in zip(_CURVE, curve[:5], tables, curve[5], strict=True):
            source = _table(table, int(count))
            yield Entry(f"leaks/correlation/{row}/{key}", value, *_CURVE[key], source)
