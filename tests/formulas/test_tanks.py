"""The French and EPA tank methods, against separate arithmetic and their own properties."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from voc_formulas import MissingInputError, OutsideRangeError, liquids, tanks
from voc_formulas.factors import Factors

WEATHER = tanks.Weather(18, 8, 1200, 1000, 4)
FUEL = liquids.by_vapour_pressure(40, 66, 740, product_class="gasoline")
RVP = liquids.by_rvp(69, 66, 740)
SHELL = {
    "usable_volume_m3": 4000,
    "diameter_m": 20,
    "height_m": 14,
    "mean_level_m": 8,
    "paint": "white",
}
FIXED = tanks.Tank(type="fixed-roof", **SHELL)
EXTERNAL = tanks.Tank(
    type="external-floating-roof",
    seal="shoe/rim-mounted",
    fittings={"vacuum-breaker/gasketed": 2},
    **SHELL,
)
INTERNAL = replace(
    EXTERNAL, type="internal-floating-roof", seal="liquid/none", deck="bolted", columns=1
)
DOMED = replace(EXTERNAL, type="domed-floating-roof")
P_STAR = 0.4 / (1 + 0.6**0.5) ** 2
FILM_KG = 4 * 50_000 * 2.567e-6 * 740 / 20
# Annex 3 in WEATHER, under white paint.
SURFACE_K = 286.15 + 0.56 * (3.33 * 0.17 - 0.55) + 0.00387 * 0.17 * 1200
SWING_K = 7.2 + 0.0137 * 0.17 * 1200
OUTAGE_M = 6 + 0.625 / 3
API_BARRELS = (
    0.024 * (40 / 60) ** 0.68 * 65.617**1.73 * (OUTAGE_M / 0.3048) ** 0.51 * 18**0.5
    + 0.0003 * 5.8015 * 50_000 / 0.158987
)


def kg(method, tank, liquid=FUEL, weather=WEATHER, throughput=50_000, **options):
    return tanks.loss(method, tank, liquid, weather, throughput, **options).total_kg


@pytest.mark.parametrize(
    ("method", "tank", "expected"),
    [
        ("annex-2", FIXED, 1000 * 400 * 66 * (7e-7 * 20**1.73 * 14**0.51 + 4.11e-8 * 50_000)),
        ("annex-2", EXTERNAL, 1000 * (1.1e-6 * 400 * 66 * (0.77 + 0.15 * 14.4**1.19) * 20 + 5e-3 * 2500 * 0.0015)),
        ("annex-2", INTERNAL, 1000 * (1.8e-7 * 400 * 66 * (1.01 * 400 + 5.4 * 20 + 220) + 7.5e-3 * 2500 * 0.0015)),
        ("order-1986", FIXED, 1000 * (0.0485 * 20**1.73 * 14**0.51 + 0.878e-3 * 40_000)),
        ("order-1986", EXTERNAL, 1000 * (9.35e-3 * 0.13 * 11.7**0.97 * 20 + 5.13e-3 * 2000 * 0.0015)),
        ("order-1986", INTERNAL, 1000 * (2.85e-3 * ((0.518 + 2.15 * 0.34) * 400 + (3.28 * 2.9 + 4.57) * 20 + 134) + 5.13e-3 * 2000 * 0.0015)),
        ("annex-4", EXTERNAL, ((0.8929 + 1.3316 * 4) * 20 + 2 * (2.8123 + 1.1602 * 2.8**0.94)) * P_STAR * 66 + FILM_KG),
        ("annex-4", DOMED, (0.8929 * 20 + 2 * 2.8123) * P_STAR * 66 + FILM_KG),
        ("annex-4", INTERNAL, (2.3811 * 20 + 2 * 2.8123 + 0.5 * 0.65 * 400) * P_STAR * 66 + FILM_KG * (1 + 0.3048 / 20)),
        ("ap-42", INTERNAL, (2.3811 * 20 + 2 * 2.8123 + 0.20834 * 0.65617 * 400) * P_STAR * 66 + FILM_KG * (1 + 0.3048 / 20)),
        ("annex-3", FIXED, 66 * 40 / 8.314 * (365 * math.pi * 100 * OUTAGE_M / SURFACE_K * (SWING_K / SURFACE_K - 0.4 / 60) / (1 + 0.0252 * 40 * OUTAGE_M) + 50_000 / 286.15)),
        ("api-2518", FIXED, API_BARRELS * 0.158987 * 9.586 * 66),
        ("api-2523", FIXED, API_BARRELS * 42 * 0.08 * 66 * 0.453592),
    ],
)  # fmt: skip
def test_each_method_by_hand(method, tank, expected):
    assert kg(method, tank) == pytest.approx(expected, rel=1e-4)


def test_a_horizontal_tank_is_an_upright_one_of_the_same_surface():
    lying = tanks.Tank(
        type="fixed-roof",
        orientation="horizontal",
        diameter_m=3,
        length_m=12,
        usable_volume_m3=80,
        paint="white",
    )
    upright = replace(
        lying,
        orientation="vertical",
        diameter_m=(4 * 36 / math.pi) ** 0.5,
        height_m=math.pi * 0.75,
        roof_slope=0,
    )
    assert kg("ap-42", lying, RVP, throughput=900) == pytest.approx(
        kg("ap-42", upright, RVP, throughput=900)
    )
    assert tanks.default_method(lying, RVP, WEATHER) == "ap-42"


@pytest.mark.parametrize("still", [{"insulation": "full"}, {"buried": True}])
def test_a_tank_at_one_temperature_loses_only_as_it_is_filled(still):
    tank = replace(FIXED, liquid_temperature_c=12, **still)
    assert kg("ap-42", tank) == pytest.approx(66 * 40 * 50_000 / (8.314 * 285.15))


def test_turnovers_and_vents_lower_a_fixed_roofs_loss():
    def part(method, name, turnovers=10, **keys):
        return getattr(
            tanks.loss(method, replace(FIXED, **keys), FUEL, WEATHER, 1000, turnovers=turnovers),
            name,
        )

    assert part("annex-3", "working_kg", 60) == pytest.approx(
        part("annex-3", "working_kg") * 240 / 360
    )
    assert part("annex-3", "standing_kg", max_overpressure_mbar=71) == 0
    assert part("ap-42", "working_kg", max_overpressure_mbar=50) == pytest.approx(
        part("ap-42", "working_kg") * 60 / 65
    )


def test_benzene_follows_the_vapour_but_the_wall_film_follows_the_liquid():
    mixture = liquids.by_components({"benzene": 0.75, "toluene": 0.25})
    moles = (0.75 / 78.11, 0.25 / 92.14)
    mmhg = (10 ** (6.906 - 1211 / 240.79), 10 ** (7.017 - 1377.6 / 242.64))
    pressure_kpa = (moles[0] * mmhg[0] + moles[1] * mmhg[1]) / sum(moles) * 0.133322
    in_vapour = 0.75 * mmhg[0] / (0.75 * mmhg[0] + 0.25 * mmhg[1])
    assert mixture.vapour(20).pressure_kpa == pytest.approx(pressure_kpa)
    result = tanks.loss(
        "annex-4", replace(EXTERNAL, liquid_temperature_c=20), mixture, WEATHER, 9000
    )
    assert result.benzene_kg == pytest.approx(
        in_vapour * result.standing_kg + 0.75 * result.working_kg
    )


@pytest.mark.parametrize(
    ("method", "tank", "changed", "culprit"),
    [
        ("annex-4", replace(EXTERNAL, diameter_m=6), {}, "diameter_m"),
        ("annex-4", EXTERNAL, {"weather": replace(WEATHER, mean_wind_m_s=6.8)}, "mean_wind_m_s"),
        ("annex-4", EXTERNAL, {"liquid": liquids.by_name("jet-kerosene")}, "vapour_pressure_kpa"),
        ("annex-4", replace(EXTERNAL, seal_damaged=True), {}, "damaged_seal"),
        ("annex-4", replace(INTERNAL, max_overpressure_mbar=20), {}, "closed_roof"),
        ("annex-4", replace(EXTERNAL, seal="liquid/none", shell="riveted"), {}, "seal"),
        ("annex-4", FIXED, {}, "tank_type"),
        ("annex-3", FIXED, {"liquid": liquids.by_vapour_pressure(100, 66)}, "vapour_pressure_kpa"),
        ("annex-2", FIXED, {"throughput": 148_000}, "turnovers"),
        ("annex-2", replace(FIXED, mean_level_m=5), {}, "mean_level_m"),
        ("annex-2", replace(FIXED, insulation="shell"), {}, "insulation"),
        ("annex-2", replace(EXTERNAL, fittings={"guidepole-slotted/float": 2}), {}, "guide_poles"),
        ("annex-2", replace(INTERNAL, columns=30), {}, None),
        ("order-1986", FIXED, {"liquid": liquids.by_name("diesel-no2")}, "product"),
    ],
)
def test_ranges_are_enforced(method, tank, changed, culprit):
    with pytest.raises(OutsideRangeError) as refusal:
        kg(method, tank, **changed)
    assert refusal.value.name == (culprit or "legs_and_columns")


def test_every_missing_input_is_named_at_once():
    bare = tanks.Tank(type="internal-floating-roof", diameter_m=20)
    with pytest.raises(MissingInputError) as refusal:
        kg("annex-4", bare, liquids.by_rvp(69, 66))
    assert set(refusal.value.names) == {"solar_absorptance", "seal", "deck", "density_kg_m3"}


def test_typical_fittings_of_an_internal_deck():
    tank = replace(INTERNAL, diameter_m=60 * 0.3048, fittings=None, columns=None)
    result = tanks.loss("annex-4", tank, FUEL, WEATHER, 0)
    (fittings,) = [node for node in result.total_kg.walk() if node.name == "fittings_loss_kmol_a"]
    lbmol = 36 + 14 + 51 + 98 + 17 * 7.9 + 12 + 28.8 * 1.2 + 6.2
    assert fittings == pytest.approx(lbmol * 0.45359237)
    assert {"fittings", "columns", "seal_fit", "shell", "deck_seams_m_m2"} <= result.assumed.keys()


def test_an_own_factor_takes_the_place_of_the_published_one():
    saved = kg("annex-4", INTERNAL) - kg("annex-4", INTERNAL, factors=Factors({"annex-4/k_d": 0.2}))
    assert saved == pytest.approx(0.3 * 0.65 * 400 * P_STAR * 66)


def ordered(low, high):
    return st.lists(st.floats(low, high), min_size=2, max_size=2).map(sorted)


@settings(max_examples=150)
@given(
    method=st.sampled_from(["annex-2", "annex-4", "ap-42"]),
    tank=st.sampled_from([EXTERNAL, INTERNAL, DOMED]),
    seal=st.sampled_from(tanks.SEALS),
    fitting=st.sampled_from(tanks.FITTINGS),
    inputs=st.tuples(ordered(0, 6.7), ordered(0, 140_000), ordered(1.5, 99)),
)
def test_more_wind_throughput_or_pressure_never_lowers_a_floating_roofs_loss(
    method, tank, seal, fitting, inputs
):
    tank = replace(tank, seal=seal, fittings={fitting: 1})

    def loss(wind, throughput, pressure):
        liquid = liquids.by_vapour_pressure(pressure, 66, 740)
        return kg(method, tank, liquid, replace(WEATHER, mean_wind_m_s=wind), throughput)

    lows = [low for low, _ in inputs]
    for place, (_, high) in enumerate(inputs):
        assert loss(*lows[:place], high, *lows[place + 1 :]) >= loss(*lows)


@settings(max_examples=100)
@given(
    case=st.sampled_from(
        [(method, FIXED) for method in tanks.METHODS if method != "annex-4"]
        + [
            (m, t)
            for m in ("annex-2", "annex-4", "ap-42", "order-1986")
            for t in (EXTERNAL, INTERNAL)
        ]
    ),
    days=st.floats(0.01, 0.99),
    flow=st.floats(0, 1),
)
def test_splitting_a_period_changes_nothing(case, days, flow):
    parts = [
        kg(*case, RVP, throughput=50_000 * moved, year_share=share, turnovers=12.5)
        for moved, share in ((flow, days), (1 - flow, 1 - days))
    ]
    assert math.fsum(parts) == pytest.approx(kg(*case, RVP))
