"""The coefficients of annex 2 of the 2010 order, of the 1986 order, and of API 2518 and 2523."""

from collections.abc import Iterator

from voc_formulas._core.sources import order_1986, order_2010, sme_guide
from voc_formulas.factors._entry import Entry, row

_PRODUCT, _SEAL, _SCREEN = "product_coefficient", "seal_coefficient", "screen_coefficient"
_WETTING = {"light-rust": 0.0015, "dense-rust": 0.0075, "gunite": 0.15}

# J1, J2 and n of a floating roof; F of an internal screen. The order's codes are PM, PM/PS,
# PM/JS, JL, JL/EP, JL/JS, JG, JG/EP (printed J/EP) and JG/JS.
_ANNEX_2_SEALS = {
    "shoe/none": (3.22, 0.10, 1.91, 14.9),
    "shoe/shoe-mounted": (1.24, 0.10, 1.55, 4.0),
    "shoe/rim-mounted": (0.77, 0.15, 1.19, 1.5),
    "liquid/none": (1.24, 0.15, 1.37, 4.1),
    "liquid/weather-shield": (0.82, 0.15, 1.23, 1.8),
    "liquid/rim-mounted": (0.63, 0.10, 1.20, 0.8),
    "vapour/none": (3.65, 0.03, 2.87, 17.1),
    "vapour/weather-shield": (2.04, 0.01, 3.02, 8.5),
    "vapour/rim-mounted": (1.36, 0.001, 3.65, 5.6),
}
# S and P. The last row is printed "welded or glued", like the one before; the 1986 order's
# matching row shows that the other decks are meant.
_ANNEX_2_SCREENS = {
    "columns/welded": (0.45, 0),
    "columns/bolted": (0.45, 0.56),
    "no-columns/welded": (0.12, 0),
    "no-columns/bolted": (0.12, 0.56),
}
_ANNEX_2_PRODUCTS = {
    "k1": 7e-7,
    "k2": 4.11e-8,
    "k3": 1.1e-6,
    "k3/crude": 0.007,
    "k4": 5e-3,
    "k4/crude": 2.5e-2,
    "k5": 1.8e-7,
    "k5/crude": 0.0013,
    "k6": 7.5e-3,
    "k6/crude": 3.75e-2,
}
# K1 to K6.
_1986_PRODUCTS = {
    "crude": (0.0209, 0.510e-3, 2.87e-3, 23.26e-3, 0.875e-3, 23.26e-3),
    "light-naphtha": (0.0579, 1.077e-3, 12.09e-3, 4.92e-3, 3.68e-3, 4.92e-3),
    "gasoline": (0.0485, 0.878e-3, 9.35e-3, 5.13e-3, 2.85e-3, 5.13e-3),
    "naphtha": (0.0345, 0.633e-3, 6.19e-3, 5.40e-3, 1.89e-3, 5.40e-3),
}
# J and n; then F, for the seals that the order knows on an internal screen.
_1986_SEALS: dict[str, tuple[float, ...]] = {
    "shoe/none": (0.52, 1.53),
    "shoe/shoe-mounted": (0.46, 1.17),
    "shoe/rim-mounted": (0.13, 0.97),
    "liquid/none": (0.55, 1.03, 2.9),
    "liquid/weather-shield": (0.45, 0.93),
    "liquid/rim-mounted": (0.51, 0.43, 1.5),
    "vapour/none": (0.42, 2.10, 6.3),
    "vapour/weather-shield": (0.37, 2.00),
    "vapour/rim-mounted": (0.09, 2.23, 2.4),
}
# S, A, B and P.
_1986_SCREENS = {
    "columns/welded": (0.8, 1, 1, 0),
    "columns/bolted": (1, 1, 1, 0.34),
    "no-columns/welded": (0.274, 0.567, 0.784, 0),
    "no-columns/bolted": (0.474, 0.567, 0.784, 0.34),
}
_1986_COLUMNS = {"from-40-m": 1.1, "from-70-m": 1.2}


def entries() -> Iterator[Entry]:
    yield from _annex_2()
    yield from _order_1986()
    source = sme_guide("annexe 3, I")
    yield Entry("api/breathing", 0.024, _PRODUCT, "k_L", source)
    yield Entry("api/working", 0.0003, _PRODUCT, "k_F", source)
    yield Entry("api/condensed-vapour", 0.08, _PRODUCT, "k_M", source)


def _annex_2() -> Iterator[Entry]:
    source = order_2010("annexe 2")
    columns = {"J1": _SEAL, "J2": _SEAL, "n": "wind_exponent", "F": _SEAL}
    for seal, values in _ANNEX_2_SEALS.items():
        yield from row(f"annex-2/seal/{seal}", columns, values, source)
    for screen, pair in _ANNEX_2_SCREENS.items():
        yield from row(f"annex-2/screen/{screen}", dict.fromkeys("SP", _SCREEN), pair, source)
    yield from row("annex-2/screen", dict.fromkeys("AB", _SCREEN), (1.3, 220), source)
    for key, value in _ANNEX_2_PRODUCTS.items():
        yield Entry(f"annex-2/{key}", value, _PRODUCT, f"k_{key[1]}", source)
    for wall, value in _WETTING.items():
        yield Entry(f"annex-2/wall/{wall}", value, "wetting_coefficient", "M", source)


def _order_1986() -> Iterator[Entry]:
    source = order_1986("annexes I–III")
    for product, values in _1986_PRODUCTS.items():
        columns = {f"K{number}": _PRODUCT for number in range(1, 7)}
        yield from row(f"order-1986/{product}", columns, values, source)
    for seal, factors in _1986_SEALS.items():
        columns = {"J": _SEAL, "n": "wind_exponent"} | ({"F": _SEAL} if factors[2:] else {})
        yield from row(f"order-1986/seal/{seal}", columns, factors, source)
    for screen, four in _1986_SCREENS.items():
        yield from row(f"order-1986/screen/{screen}", dict.fromkeys("SABP", _SCREEN), four, source)
    for size, value in _1986_COLUMNS.items():
        yield Entry(f"order-1986/columns/{size}", value, _SCREEN, "R", source)
    for wall, value in _WETTING.items():
        yield Entry(f"order-1986/wall/{wall}", value, "wetting_coefficient", "M", source)
    yield Entry("order-1986/wind", 11.7, "conventional_wind_km_h", "V", source)
    yield Entry("order-1986/turnovers", 10, "turnovers", "N", source)
