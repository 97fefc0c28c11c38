"""The worked examples of ../shared/factors, and our tables against the files there."""

import csv
import json
import math
from dataclasses import replace

import pytest

from tests.support.depots import SHARED, needs_shared
from voc_formulas import Traced, liquids, tanks
from voc_formulas.factors import PUBLISHED, Factors

pytestmark = needs_shared
FT, LB, PSI, BBL, GAL, MPH = 0.3048, 0.45359237, 6.894757, 0.158987295, 0.003785412, 0.44704


def example(name):
    found = json.loads((SHARED / "factors/examples.json").read_text())["examples"]
    (entry,) = [entry for entry in found if entry["id"] == name]
    return entry["inputs"], entry["expected"]


def table(name):
    with (SHARED / f"factors/{name}.csv").open(encoding="utf-8") as file:
        return [{k: v.replace("_", "-") for k, v in row.items()} for row in csv.DictReader(file)]


def celsius(rankine):
    return rankine / 1.8 - 273.15


def node(result, name):
    return next(found for found in result.total_kg.walk() if found.name == name)


def weather_of(given):
    extremes = [
        celsius(given[key] + 459.67) if key in given else None for key in ("T_max_F", "T_min_F")
    ]
    sun = given.get("I_btu_ft2_day", 0) * 1.13565
    return tanks.Weather(
        *extremes, sun, given["P_A_psia"] * PSI * 10, given.get("wind_mph", 0) * MPH
    )


@pytest.mark.parametrize("name", ["tk8_jp4", "tk7_diesel", "tk1_used_oil"])
def test_annex_3_against_the_tanks_program(name):
    given, expected = example(f"tanks409d_{name}")
    swing = given["dT_A_R"] / 2
    weather = replace(
        weather_of(given),
        mean_tmax_c=celsius(given["T_AA_R"] + swing),
        mean_tmin_c=celsius(given["T_AA_R"] - swing),
    )
    steady = liquids.by_vapour_pressure(given["P_VA_psia"] * PSI, given["M_V"])
    slope = (given["P_max_psia"] - given["P_min_psia"]) * PSI / (expected["dT_V_R"] / 3.6)

    def curve(t):
        pressure = steady.at_20_c.pressure_kpa + slope * (t - celsius(expected["T_LA_R"]))
        return liquids.Vapour(
            pressure.named("vapour_pressure_kpa"), Traced.given(given["M_V"], "m")
        )

    tank = tanks.Tank(
        type="fixed-roof", roof="dome", diameter_m=given["D_ft"] * FT, height_m=given["H_shell_ft"] * FT,
        mean_level_m=given["H_liquid_ft"] * FT, solar_absorptance=given["alpha"],
        max_overpressure_mbar=0.3 * PSI, max_underpressure_mbar=-0.3 * PSI,
    )  # fmt: skip
    liquid = replace(steady, curve=curve, follows_temperature=True)
    result = tanks.loss("annex-3", tank, liquid, weather, given["Q_gal_yr"] * GAL, turnovers=1)
    assert node(result, "surface_temperature_c") == pytest.approx(
        celsius(expected["T_LA_R"]), abs=0.02
    )
    assert node(result, "vapour_space_m3") / FT**3 == pytest.approx(expected["V_V_ft3"], rel=1e-3)
    for part, mass in (
        ("standing", result.standing_kg),
        ("working", result.working_kg),
        ("total", result.total_kg),
    ):
        assert mass / LB == pytest.approx(
            expected[f"{part}_lb"], rel=0.02 if part == "working" else 0.015
        )


@pytest.mark.parametrize(
    "name",
    [
        "ap42_ex4_internal_gasoline",
        "digitalmodel_internal_SI",
        "sab_case2_internal",
        "sab_case4_external_crude",
    ],
)
def test_ap_42_floating_roofs(name):
    given, expected = example(name)
    still, windy, exponent = given["seal_KRa_KRb_n"]
    seal = "seal/average/welded/shoe/none"
    own = {
        f"{seal}/k_ra": still * LB / FT,
        f"{seal}/k_rb": windy * LB / FT / MPH**exponent,
        f"{seal}/n": exponent,
    }
    counts = {}
    for fitting, (_, count, k_fa, k_fb, m) in zip(
        tanks.FITTINGS, given["fittings_name_count_KFa_KFb_m"], strict=False
    ):
        counts[fitting] = count
        own |= {
            f"fitting/{fitting}/k_fa": k_fa * LB,
            f"fitting/{fitting}/k_fb": k_fb * LB / MPH**m,
            f"fitting/{fitting}/m": m,
        }
    density = given["W_L_lb_gal"] * LB / GAL
    if "crude_RVP_psi" in given:
        liquid = liquids.by_rvp(
            given["crude_RVP_psi"] * PSI, given["M_V"], density, product_class="crude"
        )
    elif "A" in given:
        liquid = liquids.by_name("gasoline-rvp10")
    else:
        liquid = liquids.by_vapour_pressure(given["P_VA_psia"] * PSI, given["M_V"], density)
    tank = tanks.Tank(
        type=f"{given['roof'].partition('_')[0]}-floating-roof", diameter_m=given["D_ft"] * FT,
        height_m=given.get("H_shell_ft", 1) * FT, solar_absorptance=given.get("alpha"), seal="shoe/none",
        deck="bolted" if given["K_D"] else "welded", columns=given["N_C"],
        column_diameter_m=given["F_C_ft"] * FT or None, fittings=counts,
    )  # fmt: skip
    result = tanks.loss(
        "ap-42", tank, liquid, weather_of(given), given["Q_bbl_yr"] * BBL, factors=Factors(own)
    )
    kg = {
        key[:-3]: value * (LB if key.endswith("lb") else 1)
        for key, value in expected.items()
        if key[-3:] in ("_lb", "_kg")
    }
    total_kg = kg.pop("total", None) or math.fsum(kg.values())
    assert result.total_kg == pytest.approx(total_kg, rel=1e-3)
    assert result.working_kg == pytest.approx(kg["withdrawal"], rel=1e-3, abs=LB / 2)
    if "T_LA_R" in expected:
        assert node(result, "surface_temperature_c") == pytest.approx(
            celsius(expected["T_LA_R"]), abs=1e-3
        )


def test_ap_42_fixed_roof():
    given, expected = example("sab_case1_fixed_hexane")
    tank = tanks.Tank(
        type="fixed-roof", roof="dome", dome_radius_m=given["dome_radius_ft"] * FT, diameter_m=given["D_ft"] * FT,
        height_m=given["H_shell_ft"] * FT, mean_level_m=given["H_liquid_ft"] * FT, solar_absorptance=given["alpha"],
    )  # fmt: skip
    hexane = liquids.by_components({"n-hexane": 1})
    result = tanks.loss(
        "ap-42", tank, hexane, weather_of(given), given["Q_ft3_yr"] * FT**3, turnovers=13
    )
    assert result.standing_kg / LB == pytest.approx(expected["standing_lb"], rel=1e-3)
    assert result.working_kg / LB == pytest.approx(expected["working_lb"], rel=1e-3)


def test_our_tables_hold_the_same_figures():
    expected = {}

    def add(prefix, row, **columns):
        expected.update(
            {f"{prefix}/{ours}": float(row[theirs]) for ours, theirs in columns.items()}
        )

    for row in table("rim_seals"):
        add(
            "seal/{fit}/{shell}/{primary}/{secondary}".format(**row),
            row,
            k_ra="K_Ra_kmol_m_yr_converted",
            k_rb="K_Rb_kmol_m_yr_msn_converted",
            n="n",
        )
    for row in table("deck_fittings") + table("deck_fittings_more"):
        prefix = "fitting/{fitting}/{variant}".format(**row)
        add(prefix, row, k_fa="K_Fa_kmol_yr_converted", k_fb="K_Fb_kmol_yr_msm_converted", m="m")
        confidence = PUBLISHED[f"{prefix}/k_fb"].source.confidence
        assert confidence == (
            "unverified"
            if "unverified" in row["status"]
            else "one-source"
            if "one source" in row["status"]
            else "corroborated"
        )
    for row in table("antoine"):
        add(f"compound/{row['compound']}", row, m="M", a="A", b="B_degC", c="C_degC")
    for row in table("petroleum_liquids")[:-1]:
        add(
            f"liquid/{row['liquid']}",
            row,
            m="M_vapour",
            a="A",
            b="B_degR",
            d_l="density_kg_m3_converted",
        )
    for row in table("paint_absorptance_ap42"):
        add(f"ap-42/paint/{row['colour']}", row, good="new", average="average", poor="aged")
    seals = [f"{row['primary']}/{row['secondary']}" for row in table("rim_seals")[:9]]
    for seal, row in zip(seals, table("fr_annexe2_seals"), strict=True):
        add(f"annex-2/seal/{seal}", row, j1="J1", j2="J2", n="n_wind_kmh", f="F_internal")
    assert {key: float(PUBLISHED[key]) for key in expected} == pytest.approx(expected, rel=1e-4)
