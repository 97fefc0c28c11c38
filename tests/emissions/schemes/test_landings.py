"""Roof landings and vented cleanings under both schemes, against figures worked step by step."""

import math
from datetime import date

import pytest
from pytest import approx

from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._reports.document.causes import causes
from tests.support.bundles import command, on
from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, ONE_INFLOW, TANK, VRU, Result
from tests.support.french_depot import FIXED, FLOATING, FLOWS, FRANCE, FUEL, P_STAR, STATED, SWISS
from tests.support.hand_worked import SURFACE_C, expansion, gasoline_kpa, vapour_kg_m3
from tests.support.outlook_depots import JULY
from tests.support.outlook_depots import days as days_of
from voc_formulas import LogRows

LANDINGS = "start,end,tank,heel\n"
LINE = "storage/landing/1"
TWO_YEARS = FRANCE.replace("last_year = 2023", "last_year = 2024") + f"[years.2024]\n{STATED}"
# FLOATING is 20 m wide and open to the wind; FUEL has 40 kPa, 66 g/mol and 740 kg/m³.
FLOOR_M2 = math.pi * 20**2 / 4
SATURATED_KG = FLOOR_M2 * 1.8 * vapour_kg_m3(40)
DAILY_KG = 0.848 * 20 * P_STAR * 66
FILM_KG = 2.567e-4 * FLOOR_M2 * 740


def landed(depot, rows, *tables, head=FRANCE, tank=FLOATING):
    depot.settings(head, FUEL, tank, *tables).log("landings/a.csv", LANDINGS + rows)
    return depot.log("throughput/a.csv", FLOWS + "2024-03-01 08:00,1,out,500\n")


def blocking(result):
    return [(f["code"], f["line"]) for f in result["findings"] if f["severity"] == "blocking"]


@pytest.mark.parametrize(
    ("heel", "kg"),
    [
        ("", 2.5 * DAILY_KG + 0.6 * SATURATED_KG),
        ("partial", 2.5 * DAILY_KG + 0.5 * SATURATED_KG),
        ("dry", FILM_KG + 0.15 * SATURATED_KG),
    ],
)
def test_an_external_roof_by_its_heel(depot, heel, kg):
    declaration = landed(depot, f"2023-04-01 08:00,2023-04-03 20:00,1,{heel}\n").declarations()[
        2023
    ]
    result, line = Result(declaration_fields(declaration)), declaration.lines[-1]
    assert (line.id, line.basis, result["status"]) == (LINE, "estimated", "complete")
    assert (line.voc_kg, line.benzene_kg) == (approx(kg), approx(kg / 100))
    cited = {
        node.source.files[0] for node in line.voc_kg.walk() if isinstance(node.source, LogRows)
    }
    assert [(rows.file, rows.lines) for rows in cited] == [("landings/a.csv", ((2, 2),))]
    assert "not checked against the publication" in result.found("unverified-factor")[0]["message"]


@pytest.mark.parametrize(("legs", "height_m"), [("", 1.8), ("leg_height_m = 0.5\n", 0.5)])
def test_a_swiss_internal_roof_breathes_with_at_most_the_heels_saturation(depot, legs, height_m):
    head = SWISS.replace("weather = {", "weather = { hot_days = 70,")
    depot.settings(head, TANK, legs).log("throughput/a.csv", ONE_INFLOW)
    result = depot.log("landings/a.csv", LANDINGS + "2023-03-20,2023-03-30,5,\n").compute()
    pressure_kpa = gasoline_kpa(60, SURFACE_C)
    saturated_kg = math.pi * 13**2 * height_m * vapour_kg_m3(pressure_kpa)
    k_s = min(1 / (1 + 0.0252 * pressure_kpa * height_m), 0.6)
    assert (k_s == 0.6) == (height_m == 0.5)
    kg = 10 * expansion(60) * k_s * saturated_kg + 0.6 * saturated_kg
    assert (result.kg("gasoline/landing/5"), result["status"]) == (approx(kg), "complete")
    assert result["total_benzene_kg"] is None


def test_a_drained_floor_gives_no_more_than_the_space_can_hold(depot):
    own = '[[factors]]\nid = "landing/s/dry"\nvalue = 0.2\nreference = "own copy"\n'
    result = landed(depot, "2023-04-01,2023-11-01,1,dry\n", "leg_height_m = 0.2\n", own).compute()
    assert result.kg(LINE) == approx((0.6 + 0.2) * SATURATED_KG / 9)
    # Only legs that are implausibly short reach this bound.
    assert blocking(result) == [("implausible-setting", None)]


def test_a_landing_takes_the_weather_of_its_month(depot):
    days = days_of(2023)
    rows = (f"{day},{'18,8' if day.month == 4 else '30,20'},4,1000,1200\n" for day in days)
    header = "date,tmax_c,tmin_c,wind_m_s,pressure_hpa,solar_j_cm2\n"
    depot.log("weather/a.csv", header + "".join(rows))
    result = landed(depot, "2023-04-29,2023-05-02,1,\n", head=FRANCE.replace(STATED, "")).compute()
    assert result.kg(LINE) == approx(3 * DAILY_KG + 0.6 * SATURATED_KG)


@pytest.mark.parametrize(
    ("heel", "first_kg", "second_kg"),
    [
        ("full", 2 * DAILY_KG, 4 * DAILY_KG + 0.6 * SATURATED_KG),
        ("dry", FILM_KG, 0.15 * SATURATED_KG),
    ],
)
def test_new_year_cuts_a_landing_and_the_change_is_put_down_to_events(
    depot, heel, first_kg, second_kg
):
    years = landed(depot, f"2023-12-30,2024-01-05,1,{heel}\n", head=TWO_YEARS).declarations()
    assert [year.lines[-1].voc_kg for year in years.values()] == approx([first_kg, second_kg])
    assert causes(*years.values())["events"] == approx(second_kg - first_kg)


def test_a_cleaning_in_the_next_year_explains_a_long_landing(depot):
    depot.log("cleanings/a.csv", "time,tank\n2024-01-03,1\n")
    years = landed(depot, "2023-12-30,2024-08-01,1,\n", head=TWO_YEARS).declarations().values()
    assert [year.status for year in years] == ["complete", "complete"]
    masses = [year.lines[-1].voc_kg for year in years]
    assert masses == approx([2 * DAILY_KG, 2 * DAILY_KG + 0.15 * SATURATED_KG])


def test_the_outlook_keeps_a_landing_as_it_is_logged(depot):
    days = (day for year in range(2020, 2024) for day in days_of(year))
    header = "date,tmax_c,tmin_c,wind_m_s,pressure_hpa,solar_j_cm2\n"
    depot.log("weather/a.csv", header + "".join(f"{day},18,8,4,1000,1200\n" for day in days))
    head = FRANCE.replace(STATED, "")
    without, with_one = (
        landed(depot, rows, head=head).compute(as_of=JULY)["outlook"]["total_voc_kg"]["p50"]
        for rows in ("", "2023-06-30,,1,\n")
    )
    assert with_one - without == approx(2 * DAILY_KG)


def test_a_year_whose_landing_began_in_an_earlier_years_file_seals_and_verifies(depot):
    depot.log("cleanings/2023.csv", "time,tank\n2023-12-31,1\n")
    landed(depot, "2023-12-30,2024-01-05,1,\n", head=TWO_YEARS).publish()
    sealed = on(depot, "seal", year=2024)
    assert sealed.status == 0, sealed.output
    assert command("verify", depot.root / "sealed/depot/2024-r1.zip").status == 0


def test_a_landing_from_before_the_first_year_counts_from_new_year(depot):
    result = landed(depot, "2022-12-30,2023-01-05,1,\n").compute()
    assert result.kg(LINE) == approx(4 * DAILY_KG + 0.6 * SATURATED_KG)


@pytest.mark.parametrize(("end", "warnings"), [("", 1), ("2023-10-01", 0)])
def test_a_roof_that_is_still_down_has_no_refilling_yet(depot, end, warnings):
    result = landed(depot, f"2023-09-10,{end},1,\n").compute(as_of=date(2023, 9, 14))
    assert (result.kg(LINE), result["status"]) == (approx(5 * DAILY_KG), "provisional")
    assert len(result.found("landing-open")) == warnings


def test_a_year_that_ends_with_an_open_landing_blocks_until_it_is_answered(depot):
    (finding,) = landed(depot, "2023-12-30,,1,\n").draft().blocking()
    assert (finding["code"], finding["voc_kg"]) == ("landing-open", approx(0.6 * SATURATED_KG))
    emptied = 'changes = [{ from = 2023-12-31, product = "empty" }]\n'
    assert landed(depot, "2023-12-30,,1,\n", emptied).draft()["status"] == "complete"
    assert landed(depot, "2023-12-30,2024-01-09,1,\n").draft()["status"] == "complete"


@pytest.mark.parametrize("end", ["2023-12-02", ""])
def test_a_mistyped_or_forgotten_end_blocks_unless_the_line_is_measured(depot, end):
    row, days = f"2023-02-05,{end},1,\n", 300 if end else 330
    result = landed(depot, row).compute()
    assert blocking(result) == [("landing-too-long", 2)]
    assert result.found("landing-too-long")[0]["voc_kg"] == approx(days * DAILY_KG)
    measured = f'[[measured]]\nyear = 2023\nline_id = "{LINE}"\nvoc_kg = 700\nreference = "r"\n'
    result = landed(depot, row, measured).compute()
    assert (result.kg(LINE), result["status"]) == (700, "complete")


def test_overlapping_landings_count_once_and_block_but_adjoining_ones_do_not(depot):
    rows = "2023-04-01,2023-04-05,1,\n2023-04-03,2023-04-07,1,\n2023-04-07,2023-04-08,1,\n"
    result = landed(depot, rows).compute()
    assert result.kg(LINE) == approx(7 * DAILY_KG + 2 * 0.6 * SATURATED_KG)
    assert blocking(result) == [("landings-overlap", 3)]


def test_a_cleaning_ends_the_heel_and_its_vapour_is_not_counted_again(depot):
    depot.log("cleanings/a.csv", "time,tank\n2023-04-04,1\n")
    result = landed(depot, "2023-02-01,2023-02-02,1,\n2023-04-01,2023-10-01,1,\n").compute()
    assert result.kg("storage/cleaning/1") == approx(0.6 * SATURATED_KG)
    assert result.kg(LINE) == approx((1 + 3) * DAILY_KG + (0.6 + 0.15) * SATURATED_KG)
    assert result["status"] == "complete"


@pytest.mark.parametrize(
    "tank",
    [
        FIXED.replace('"2"', '"1"'),
        FLOATING.replace('"fuel"', '"empty"'),
        FLOATING + "until = 2023-03-15\n",
    ],
)
def test_a_landing_that_the_tank_cannot_have_had_blocks(depot, tank):
    result = landed(depot, "2023-04-01,2023-04-02,1,\n", tank=tank).compute()
    assert ("landing-not-counted", 2) in blocking(result)
    assert LINE not in [line["id"] for line in result["lines"]]


def test_an_emptied_tank_lands_over_its_last_product(depot):
    emptied = 'changes = [{ from = 2023-09-02, product = "empty" }]\n'
    result = landed(depot, "2023-09-02,2023-09-03,1,\n", emptied).compute()
    assert result.kg(LINE) == approx(DAILY_KG + 0.6 * SATURATED_KG)


def test_diesel_lands_with_a_small_line_in_france_and_none_in_switzerland(depot):
    diesel, row = FLOATING.replace('"fuel"', '"diesel"'), "2023-04-01,2023-04-01,1,\n"
    pressure_kpa = 6.894757 * math.exp(12.101 - 8907 / (1.8 * (SURFACE_C + 273.15)))
    kg = 0.6 * FLOOR_M2 * 1.8 * vapour_kg_m3(pressure_kpa, molar_mass=130)
    assert landed(depot, row, tank=diesel).compute().kg(LINE) == approx(kg)
    result = landed(depot, row, head=SWISS, tank=diesel).compute()
    assert (result["lines"], result["status"]) == ([], "complete")


def test_hot_days_alone_leave_a_swiss_landing_unknown_and_say_what_to_add(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW)
    declaration = depot.log(
        "landings/a.csv", LANDINGS + "2023-03-20,2023-03-30,5,\n"
    ).declarations()[2023]
    assert (declaration.totals.voc_kg.value, declaration.status) == (None, "incomplete")
    (finding,) = [f for f in declaration.findings if f.needed_by == "gasoline/landing/5"]
    assert finding.blocks
    assert "mean_tmin_c" in str(finding.text)


@pytest.mark.parametrize(
    ("vru", "vapour", "kg", "warned_kg"),
    [
        ("", "", 0.6 * SATURATED_KG, []),
        ("", "recovered", 0.015 * 1.8 * FLOOR_M2, []),
        (VRU, "", 0.015 * 1.8 * FLOOR_M2, [0.6 * SATURATED_KG]),
        (VRU, "vented", 0.6 * SATURATED_KG, []),
        (VRU + "from = 2023-06-01\n", "", 0.6 * SATURATED_KG, []),
    ],
)
def test_a_french_cleaning_is_vented_unless_there_is_a_vru(depot, vru, vapour, kg, warned_kg):
    depot.settings(FRANCE, FUEL, FLOATING, vru).log("throughput/a.csv", FLOWS)
    result = depot.log("cleanings/a.csv", f"time,tank,vapour\n2023-04-04,1,{vapour}\n").compute()
    assert result.kg("storage/cleaning/1") == approx(kg)
    assert [f["voc_kg"] for f in result.found("cleaning-assumed-recovered")] == approx(warned_kg)


def test_a_fixed_roof_vents_half_of_its_saturated_volume_whatever_the_product(depot):
    depot.settings(SWISS, FIXED).log("throughput/a.csv", MOVEMENTS + "2023-03-01 08:00,2,in,900\n")
    result = depot.log("cleanings/a.csv", "time,tank,vapour\n2023-04-04,2,vented\n").compute()
    pressure_kpa = 0.133322 * 10 ** (8.247 - 1670.4 / (SURFACE_C + 232.96))
    kg = 0.5 * 1000 * vapour_kg_m3(pressure_kpa, molar_mass=46.07)
    assert (result.kg("other/cleaning/2"), result["status"]) == (approx(kg), "complete")


@pytest.mark.parametrize("vru", ["", VRU])
def test_a_swiss_cleaning_stays_recovered_and_blocks_only_without_a_vru(depot, vru):
    depot.settings(HEAD, HOT_DAYS, TANK, vru).log("throughput/a.csv", ONE_INFLOW)
    result = depot.log("cleanings/a.csv", "time,tank\n2023-04-04,5\n").compute()
    space_m3 = math.pi * 13**2 * 1.8
    assert result.kg("gasoline/cleaning/5") == approx(0.015 * space_m3)
    # The site has no mean weather, so the estimate takes a liquid at 15 °C.
    more_kg = [] if vru else [space_m3 * (0.6 * vapour_kg_m3(gasoline_kpa(60, 15), 15) - 0.015)]
    found = [f for f in result.blocking() if f["code"] == "cleaning-assumed-recovered"]
    assert [f["voc_kg"] for f in found] == approx(more_kg)
    assert result.found("weather-unavailable") == []
