"""Our formulas against tanks that others have computed, and our factors against their tables."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from tests.support.published import published
from voc_formulas import Traced, liquids, tanks
from voc_formulas.factors import PUBLISHED, Factors

FT, LB, PSI, BBL, GAL, MPH = 0.3048, 0.45359237, 6.894757, 0.158987295, 0.003785412, 0.44704
EXAMPLES, TABLES = published("examples"), published("factors")


def celsius(rankine):
    return rankine / 1.8 - 273.15


def node(result, name):
    return next(found for found in result.total_kg.walk() if found.name == name)


def weather_of(air):
    extremes = [celsius(air[key] + 459.67) if key in air else None for key in ("tmax_f", "tmin_f")]
    if "mean_r" in air:
        extremes = [celsius(air["mean_r"] + sign * air["range_r"] / 2) for sign in (1, -1)]
    sun, wind = air.get("sun_btu_ft2_d", 0) * 1.13565, air.get("wind_mph", 0) * MPH
    return tanks.Weather(*extremes, sun, air["psia"] * PSI * 10, wind)


def tank_of(shell, **more):
    return tanks.Tank(
        diameter_m=shell["diameter_ft"] * FT,
        height_m=shell.get("height_ft", 1) * FT,
        mean_level_m=shell.get("level_ft", 0) * FT,
        solar_absorptance=shell.get("absorptance"),
        **more,
    )


@pytest.mark.parametrize("name", EXAMPLES["tanks-program"])
def test_annex_3_against_the_tanks_program(name):
    example = EXAMPLES["tanks-program"][name]
    given, steps = example["liquid"], example["steps"]
    steady = liquids.by_vapour_pressure(given["psia"] * PSI, given["g_mol"])
    slope = (given["highest_psia"] - given["lowest_psia"]) * PSI / (steps["vapour_range_r"] / 3.6)

    def curve(t):
        pressure = steady.at_20_c.pressure_kpa + slope * (t - celsius(steps["surface_r"]))
        return liquids.Vapour(
            pressure.named("vapour_pressure_kpa"), Traced.given(given["g_mol"], "m")
        )

    vents = {"max_overpressure_mbar": 0.3 * PSI, "max_underpressure_mbar": -0.3 * PSI}
    tank = tank_of(example["shell"], type="fixed-roof", roof="dome", **vents)
    liquid = replace(steady, curve=curve, follows_temperature=True)
    weather, moved_m3 = weather_of(example["air"]), example["throughput_gal"] * GAL
    result = tanks.loss("annex-3", tank, liquid, weather, moved_m3, turnovers=1)
    assert node(result, "surface_temperature_c") == approx(celsius(steps["surface_r"]), abs=0.02)
    assert node(result, "vapour_space_m3") / FT**3 == approx(steps["vapour_space_ft3"], rel=1e-3)
    # The program rounds the vapour pressure, and fixes the temperature of its working loss.
    for part, lb in example["lb"].items():
        tolerance = 0.02 if part == "working" else 0.015
        assert getattr(result, f"{part}_kg") / LB == approx(lb, rel=tolerance)


def liquid_of(given):
    density = given["lb_gal"] * LB / GAL
    if "crude_rvp_psi" in given:
        rvp_kpa = given["crude_rvp_psi"] * PSI
        return liquids.by_rvp(rvp_kpa, given["g_mol"], density, product_class="crude")
    if "like" in given:
        return liquids.by_name(given["like"])
    return liquids.by_vapour_pressure(given["psia"] * PSI, given["g_mol"], density)


@pytest.mark.parametrize("name", EXAMPLES["floating-roofs"])
def test_ap_42_floating_roofs(name):
    example = EXAMPLES["floating-roofs"][name]
    # The example's own factors take the place of those of any seal and fittings.
    seal, prefix, counts = example["seal"], "seal/average/welded/shoe/none", {}
    own = {
        f"{prefix}/k_ra": seal["k_ra"] * LB / FT,
        f"{prefix}/k_rb": seal["k_rb"] * LB / FT / MPH ** seal["n"],
        f"{prefix}/n": seal["n"],
    }
    for fitting, given in zip(tanks.FITTINGS, example["fittings"], strict=False):
        counts[fitting] = given["count"]
        own |= {
            f"fitting/{fitting}/k_fa": given["k_fa"] * LB,
            f"fitting/{fitting}/k_fb": given["k_fb"] * LB / MPH ** given["m"],
            f"fitting/{fitting}/m": given["m"],
        }
    tank = tank_of(
        example["shell"],
        type=example["type"],
        seal="shoe/none",
        deck=example["deck"],
        columns=example["columns"]["count"],
        column_diameter_m=example["columns"]["diameter_ft"] * FT or None,
        fittings=counts,
    )
    liquid, weather, lb = liquid_of(example["liquid"]), weather_of(example["air"]), example["lb"]
    moved_m3 = example["throughput_bbl"] * BBL
    result = tanks.loss("ap-42", tank, liquid, weather, moved_m3, factors=Factors(own))
    assert result.total_kg / LB == approx(lb.get("total") or math.fsum(lb.values()), rel=1e-3)
    assert result.working_kg / LB == approx(lb["withdrawal"], rel=1e-3, abs=0.5)
    if "steps" in example:
        surface_c = celsius(example["steps"]["surface_r"])
        assert node(result, "surface_temperature_c") == approx(surface_c, abs=1e-3)


def test_ap_42_fixed_roof():
    example = EXAMPLES["fixed-roofs"]["hexane"]
    dome = {"roof": "dome", "dome_radius_m": example["dome_radius_ft"] * FT}
    tank = tank_of(example["shell"], type="fixed-roof", **dome)
    hexane, moved_m3 = liquids.by_components({"n-hexane": 1}), example["throughput_ft3"] * FT**3
    weather = weather_of(example["air"])
    result = tanks.loss("ap-42", tank, hexane, weather, moved_m3, turnovers=example["turnovers"])
    assert result.standing_kg / LB == approx(example["lb"]["standing"], rel=1e-3)
    assert result.working_kg / LB == approx(example["lb"]["working"], rel=1e-3)


@pytest.mark.parametrize("name", TABLES)
def test_our_tables_hold_the_published_figures(name):
    table = TABLES[name]
    assert table["rows"]
    for row, values in table["rows"].items():
        ours = [PUBLISHED[f"{table['prefix']}/{row}/{column}"] for column in table["columns"]]
        assert ours == approx(values, rel=1e-4), row
        if "confidence" in table:
            assert ours[-1].source.confidence == table["confidence"], row
