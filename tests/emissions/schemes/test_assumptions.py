"""The price of each default, against figures worked from the sources' own tables."""

import math

import pytest
from pytest import approx

from tests.support import process_sites
from tests.support.depots import HEAD, HOLDER, HOT_DAYS, MOVEMENTS, ONE_INFLOW, TANK, VRU
from tests.support.french_depot import FIXED, FLOATING, FLOWS, FRANCE, FUEL, LOADS, P_STAR, RACK
from tests.support.hand_worked import fixed_roof_kg, gasoline_kpa, vapour_kg_m3

OPEN = TANK.partition("membrane_efficiency")[0]
SUMMER_KG, WINTER_KG, FILLING_KG = 2.2195 * 1.07 * 10000, 0.3832 * 10000, 0.74 * 1000
KG_PER_LBMOL, FEET = 0.45359237 * P_STAR * 66, 20 / 0.3048
WETTED_KG = 4 * 2000 * 2.567e-6 * 740 / 20
INTERNAL = FLOATING.replace("external", "internal").partition("fittings")[0] + 'deck = "bolted"\n'


def moves(result, field="assumptions"):
    """By key, how far the total falls and rises."""
    total = result["total_voc_kg"]
    return {a["key"]: (a["low_kg"] - total, a["high_kg"] - total) for a in result[field]}


def span(result):
    return tuple(result["range_kg"][end] - result["total_voc_kg"] for end in ("low", "high"))


def near(**by_key):
    return {key: approx(pair, rel=2e-4, abs=1e-9) for key, pair in by_key.items()}


def test_a_swiss_membrane_tank(depot):
    result = depot.settings(HEAD, HOT_DAYS, OPEN).log("throughput/a.csv", ONE_INFLOW).draft()
    breathing, transfer = SUMMER_KG + WINTER_KG, 0.63 * SUMMER_KG + 0.57 * WINTER_KG
    assert moves(result) == near(
        membrane_efficiency=(0, 0.03 * (breathing + FILLING_KG)),
        duty=(0.02 * (transfer - breathing), 0),
        paint_factor=(0, 0.02 * 0.1 * breathing),
    )
    assert [(a["value"], a["other_values"], a["subjects"]) for a in result["assumptions"]] == [
        (0.98, [0.95], ["tank/5"]),
        ("storage", ["transfer"], ["tank/5"]),
        (1.0, [1.1], ["tank/5"]),
    ]
    ends = 0.02 * (transfer + FILLING_KG), 0.05 * (1.1 * breathing + FILLING_KG)
    assert tuple(result["range_kg"].values()) == approx(ends)
    warning = result.found("large-assumption")[0]
    assert warning["voc_kg"] == approx(0.03 * (breathing + FILLING_KG))
    assert (warning["severity"], result["status"]) == ("warning", "complete")
    assert warning["setting_keys"] == ["tanks.5.membrane_efficiency"]


def test_jet_fuel_and_a_guide_pole_each_with_its_own_kg(depot):
    jet = OPEN.replace("summer-gasoline", "jet-fuel")
    roofs = [OPEN.replace("internal", "external").replace('"5"', f'"{n}"') for n in (6, 7)]
    roofs[1] = roofs[1].replace("summer", "winter")
    result = depot.settings(HEAD, HOT_DAYS, jet, *roofs).log("throughput/a.csv", ONE_INFLOW).draft()
    printed, poles = 0.057 * 10000 + 37, [(145.2 - 14.5) * 64 * p for p in (0.117, 0.146)]
    assert moves(result) == near(
        guide_pole=(0, sum(poles)),
        membrane_efficiency=((0.02 * (1.1 * 10314 + 740) - printed) / 100, 0),
        paint_factor=((0.05 * (10314 + 740) - printed) / 100, 0),
    )
    own = result["assumptions"][0]["by_subject"]
    assert {e["subject"]: e["worth_kg"] for e in own} == approx(
        {"tank/6": poles[0], "tank/7": poles[1]}
    )
    assert [f["values"]["key"] for f in result.found("large-assumption")] == ["guide_pole"]


@pytest.mark.parametrize(("incident_kg", "warnings"), [(400, 1), (600, 0)])
def test_an_assumption_is_large_from_5_pct(depot, incident_kg, warnings):
    # Aluminium paint adds 55.2 kg to a tank of 566.4 kg.
    depot.settings(HEAD, HOT_DAYS, OPEN, 'membrane_efficiency = 0.98\nduty = "storage"\n')
    depot.log("incidents/a.csv", f"time,description,voc_kg\n2023-05-01,spill,{incident_kg}\n")
    result = depot.log("throughput/a.csv", ONE_INFLOW).draft()
    assert len(result.found("large-assumption")) == warnings


def test_a_default_counts_only_until_it_is_stated(depot):
    change = "changes = [{ from = 2023-05-01, membrane_efficiency = 0.98 }]\n"
    result = (
        depot.settings(HEAD, HOT_DAYS, OPEN, change).log("throughput/a.csv", ONE_INFLOW).draft()
    )
    spring = WINTER_KG * 120 / 212 + FILLING_KG
    assert moves(result)["membrane_efficiency"] == approx((0, 0.03 * spring))
    later = SUMMER_KG + WINTER_KG * 92 / 212
    assert moves(result, "stated_defaults") == near(membrane_efficiency=(0, 0.03 * later))


def test_a_measured_line_has_none_and_an_unknown_total_no_range(depot):
    measured = (
        '[[measured]]\nyear = 2023\nline_id = "gasoline/tank/5"\nvoc_kg = 600\nreference = "R"\n'
    )
    depot.settings(HEAD, HOT_DAYS, OPEN, measured).log("throughput/a.csv", ONE_INFLOW)
    result = depot.draft()
    assert (result["assumptions"], result["range_kg"]) == ([], {"low": 600, "high": 600})
    result = depot.settings(HEAD, HOT_DAYS, OPEN, VRU).draft()
    assert (result["total_voc_kg"], result["range_kg"]) == (None, None)
    assert {(a["low_kg"], a["high_kg"]) for a in result["assumptions"]} == {(None, None)}


def test_a_valve_that_closes_at_the_air_pressure(depot):
    depot.settings(HEAD, HOLDER).log("valve_events/a.csv", "time\n2023-05-01 10:00\n")
    result = depot.draft()
    assert moves(result) == near(closing_pressure_mbar=(0, 7200 * (18 / 1031 - 1 / 1014)))
    stated = f"closing_pressure_mbar = {result['assumptions'][0]['value']}\n"
    confirmed = depot.settings(HEAD, HOLDER, stated).draft()
    assert (confirmed["total_voc_kg"], span(confirmed)) == (approx(7200 / 1014), (0, 0))


def test_an_internal_roof_by_annex_4(depot):
    result = depot.settings(FRANCE, FUEL, INTERNAL).log("throughput/a.csv", FLOWS).draft()
    fit, shell = (0.4 - 0.6) * FEET * KG_PER_LBMOL, (1.1 - 0.6) * FEET * KG_PER_LBMOL
    seams = [0.5 * (ft / 0.3048 - 0.65) * 20**2 * P_STAR * 66 for ft in (0.14, 0.33)]
    # Access hatch, float well, ladder well, gauge hatch, vacuum breaker and one column's well.
    typical, tightest = 36 + 14 + 98 + 12 + 6.2 + 51, 1.6 + 2.8 + 56 + 0.47 + 6.2 + 10
    leakiest, column = (7.8 - 6.2) * KG_PER_LBMOL, WETTED_KG / FEET
    assert moves(result) == near(
        seal_fit=(fit, 0),
        shell=(0, shell),
        wall=(0, 99 * (WETTED_KG + column)),
        deck_seams_m_m2=seams,
        fittings=((tightest - typical) * KG_PER_LBMOL, leakiest),
        columns=(-(98 + 51) * KG_PER_LBMOL - column, 0),
        column_diameter_m=(-0.3 * column, 0.1 * column),
    )
    low = fit + seams[0] + (tightest - 56 - 10 - typical) * KG_PER_LBMOL - column
    high = shell + seams[1] + leakiest + 99 * WETTED_KG + (100 * 1.1 - 1) * column
    assert span(result) == approx((low, high), rel=2e-4)


def test_an_external_roof_whose_values_exclude_each_other(depot):
    tank = FLOATING.partition("fittings")[0].replace("rim-mounted", "shoe-mounted")
    result = depot.settings(FRANCE, FUEL, tank).log("throughput/a.csv", FLOWS).draft()
    mph = 4 / 0.44704

    def rim(still, windy, exponent):
        return (still + windy * mph**exponent - 1.6 - 0.3 * mph**1.6) * FEET * KG_PER_LBMOL

    def fitting(still, windy, exponent):
        return (still + windy * (0.7 * mph) ** exponent) * KG_PER_LBMOL

    # At 70 ft, 13 pontoon legs and 9 in the centre; or 13 on a double deck.
    legs = 13 * fitting(2, 0.37, 0.91) + (9 - 13) * fitting(0.82, 0.53, 0.14)
    found = moves(result)
    assert found["floating_roof"] == approx((-legs, 0))
    # In this wind the table's tight seal loses more, and it has none on a riveted shell.
    assert found["seal_fit"] == approx((0, rim(1.0, 0.4, 1.5)))
    assert found["shell"] == approx((0, rim(9.2, 0.2, 1.9)))
    high = rim(9.2, 0.2, 1.9) + 99 * WETTED_KG + found["fittings"][1]
    assert span(result)[1] == approx(high, rel=2e-4)


def test_a_fixed_roof_and_its_gasoline(depot):
    tank = FIXED.replace("ethanol", "summer-gasoline")
    depot.settings(FRANCE, tank).log("throughput/a.csv", MOVEMENTS + "2023-03-01,2,in,900\n")
    result, declared = depot.draft(), fixed_roof_kg(60, 10, 14, 900, 0.4)

    def with_outage(outage_m):
        """The helper's tank is half full, under a cone of 0.104 m."""
        return fixed_roof_kg(60, 10, 2 * (outage_m - 0.0625 * 5 / 3), 900, 0.4) - declared

    rise_m, cone_m = 10 - math.sqrt(75), 0.0625 * 5 / 3
    # Annex 3 with an absorptance of 0.34.
    surface_c = 0.44 * 13 + 0.56 * (13 + 3.33 * 0.34 - 0.55) + 0.00387 * 0.34 * 1200
    swing_k = 0.72 * 10 + 0.0137 * 0.34 * 1200
    kpa, warm, cool = (gasoline_kpa(60, surface_c + n * swing_k / 4) for n in (0, 1, -1))
    expansion = swing_k / (surface_c + 273.15) + (warm - cool - 0.4) / (100 - kpa)
    held_kg = math.pi * 25 * (7 + cone_m) * vapour_kg_m3(kpa, surface_c)
    aged = 365 * held_kg * expansion / (1 + 0.0252 * kpa * (7 + cone_m))
    assert moves(result) == near(
        mean_level_m=(with_outage(cone_m), with_outage(14 + cone_m)),
        roof=(0, with_outage(7 + rise_m * (0.5 + (rise_m / 5) ** 2 / 6))),
        paint_condition=(0, aged + 900 * vapour_kg_m3(kpa, 13) - declared),
        rvp_kpa=(fixed_roof_kg(45, 10, 14, 900, 0.4) - declared, 0),
        vapour_molar_mass_g_mol=(-4 / 66 * declared, 2 / 66 * declared),
    )
    lowest = fixed_roof_kg(45, 10, 0, 900, 0.4, molar_mass=62)
    assert result["range_kg"]["low"] == approx(lowest)
    (entry,) = [a for a in result["assumptions"] if a["key"] == "rvp_kpa"]
    assert entry["subjects"] == ["product/summer-gasoline"]


def test_the_density_of_a_gasoline(depot):
    tank = FLOATING.replace('"fuel"', '"winter-gasoline"')
    result = depot.settings(FRANCE, tank).log("throughput/a.csv", FLOWS).draft()
    per_kg_m3 = WETTED_KG / 740
    assert moves(result)["density_kg_m3"] == approx((-25 * per_kg_m3, 30 * per_kg_m3), rel=2e-4)


def test_the_racks_of_concawe_and_of_a_naphtha(depot):
    naphtha = '[products.n]\nclass = "naphtha"\nrvp_kpa = 40\nvapour_molar_mass_g_mol = 80\n'
    depot.settings(FRANCE, FUEL, naphtha, RACK, 'method = "concawe"\n', RACK.replace("R1", "R2"))
    loads = "2023-03-01 08:00,R1,fuel,5000,10,\n2023-03-01 08:00,R2,n,1000,10,\n"
    result = depot.log("loading/a.csv", LOADS + loads).draft()

    def concawe(before, splash):
        share = before + splash * (1 - before) / 0.6 - (0.15 + 0.15 * 0.85 / 0.6)
        return 0.45 * 0.4 * share / 100 * 5000 * 9.586 * 66

    ln_rvp, root = math.log(40 / 6.894757), math.sqrt(2.5)
    a = 15.64 - 1.854 * root - (0.8742 - 0.328 * root) * ln_rvp
    b = 8742 - 1042 * root - (1049 - 179.4 * root) * ln_rvp
    kpa = 6.894757 * math.exp(a - b / (1.8 * 283.15)) - gasoline_kpa(40, 10)
    assert moves(result) == near(
        preloading_saturation=(concawe(0.1, 0.15), concawe(0.5, 0.15)),
        splash_share=(concawe(0.15, 0.08), concawe(0.15, 0.22)),
        distillation_slope=sorted((0, 0.6 * 1000 * vapour_kg_m3(kpa, 10, 80))),
    )
    assert span(result)[0] < concawe(0.1, 0.08) + 1


@pytest.mark.parametrize(
    ("more", "arrival", "is_priced"),
    [
        (VRU, "", True),
        ("", "vapour-balanced", True),
        ("", "", False),
        ("collection_efficiency = 0\n" + VRU, "", False),
    ],
)
def test_a_rack_that_may_collect_its_vapour(depot, more, arrival, is_priced):
    depot.settings(FRANCE, FUEL, RACK, more)
    depot.log("totals/a.csv", "period,subject,quantity,value\n2023,vru/1,hours,10\n" * bool(more))
    loads = f"2023-03-01 08:00,R1,fuel,5000,10,{arrival}\n"
    result = depot.log("loading/a.csv", LOADS + loads).draft()
    (rack_kg,) = (line["voc_kg"] for line in result["lines"] if line["id"] == "loading/rack/R1")
    assert moves(result) == (near(collection_efficiency=(-0.987 * rack_kg, 0)) if is_priced else {})
    assert len(result.found("large-assumption")) == is_priced


def test_a_grade_that_the_import_guessed(depot):
    roof = OPEN.replace("internal", "external").replace("summer", "winter")
    depot.settings(HEAD, HOT_DAYS, roof.replace("winter", "summer"))
    summer_kg = depot.log("throughput/a.csv", ONE_INFLOW).draft()["total_voc_kg"]
    assert "product" not in moves(depot.settings(HEAD, HOT_DAYS, roof).draft())
    result = depot.settings(HEAD, HOT_DAYS, roof, "grade_assumed = true\n").draft()
    assert moves(result)["product"] == approx((summer_kg - result["total_voc_kg"], 0))


@pytest.mark.parametrize(
    ("keys", "severity"),
    [
        ('paint = "black"', "warning"),
        ('seal = "vapour/none"', "warning"),
        ('paint = "white"', "note"),
        ('paint = "black"\npaint_factor = 1.4', "note"),
    ],
)
def test_a_default_that_overrules_a_stated_key_warns(depot, keys, severity):
    result = depot.settings(HEAD, HOT_DAYS, OPEN, keys).log("throughput/a.csv", ONE_INFLOW).draft()
    assert [each["severity"] for each in result.found("setting-not-used")] == [severity]


def test_the_paint_of_a_vented_cleaning(depot):
    tank = FIXED.replace("ethanol", "fuel").replace('paint = "white"', 'method = "order-1986"')
    depot.settings(FRANCE, FUEL, tank, "paint_factor = 1.0\n")
    depot.log("throughput/a.csv", MOVEMENTS + "2023-03-01,2,in,900\n")
    result = depot.log("cleanings/a.csv", "time,tank,vapour\n2023-05-01,2,vented\n").draft()

    def vented_kg(absorptance):
        surface_c = 13 + 0.56 * (3.33 * absorptance - 0.55) + 0.00387 * absorptance * 1200
        return 0.5 * 1000 * vapour_kg_m3(40, surface_c)

    black, bare = (vented_kg(each) - vented_kg(0.17) for each in (0.97, 0.1))
    assert moves(result)["paint"] == approx((black, bare))


def test_a_leak_survey(depot):
    depot.settings(process_sites.HEAD)
    rows = "2023-01-01,A,valve,gas,50000\n"
    result = depot.log("leaks/a.csv", process_sites.LEAKS + rows).draft()
    declared = 8760 * 1.87e-6 * 50000**0.873
    assert moves(result) == near(
        industry=(8760 * 2.29e-6 * 50000**0.746 - declared, 0),
        pegged_ppm=(0, 8760 * 0.024 - declared),
    )


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f'"{name}" = {count}' for name, count in value.items()) + " }"
    return repr(value)


@pytest.mark.parametrize(
    ("head", "tank", "flows"),
    [
        (HEAD + HOT_DAYS, OPEN, ONE_INFLOW),
        (HEAD + HOT_DAYS, OPEN.replace("internal", "external"), ONE_INFLOW),
        (FRANCE + FUEL, INTERNAL, FLOWS),
        (FRANCE + FUEL, FLOATING.partition("fittings")[0], FLOWS),
        (FRANCE, FIXED.replace('"2"', '"1"'), FLOWS),
    ],
)
def test_to_state_every_default_keeps_the_total_and_closes_the_range(depot, head, tank, flows):
    before = depot.settings(head, tank).log("throughput/a.csv", flows).draft()
    stated = [f"{a['key']} = {toml(a['value'])}\n" for a in before["assumptions"]]
    after = depot.settings(head, tank, *stated).draft()
    assert span(before) != (0, 0)
    assert after["total_voc_kg"] == approx(before["total_voc_kg"])
    assert (after["assumptions"], span(after), after.found("large-assumption")) == ([], (0, 0), [])
    assert all(
        moves(before)[key] == approx(kg) for key, kg in moves(after, "stated_defaults").items()
    )
