from datetime import date

import pytest
from pytest import approx

from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._emissions.outlook import supplements
from pipelines._emissions.outlook.scenarios import Spread
from pipelines._reports.document.build import document_of
from pipelines._reports.html.pages import declaration_html
from tests.support.depots import HEAD, MOVEMENTS, TANK, VRU, Depot, daily_weather
from tests.support.french_depot import FIXED, FLOATING, FUEL, LOADS, RACK
from tests.support.outlook_depots import JULY, days, tank_kg
from tests.support.process_sites import HEAD as WORKS
from tests.support.process_sites import LEAKS

UNKNOWN = {"p10": None, "p50": None, "p90": None}
# Each year's hot days run from 1 June on, so 31 of them have passed by 1 July.
PAST = {2019: 40, 2020: 60, 2021: 80, 2022: 100}
# 10 m³ a day up to 1 July, and a delivery that is not known by then.
FLOWS = MOVEMENTS + "2023-01-05 08:00,5,in,1820\n2023-07-02 08:00,5,in,9000\n"


def with_weather(depot, years):
    for year, hot_days in years.items():
        depot.log(f"weather/{year}.csv", daily_weather(year, hot_days))
    return depot


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("running"))
    depot.settings(HEAD, TANK, "[limits]\nvoc_kg_a = 600\n").log("throughput/a.csv", FLOWS)
    depot.log("weather/2018.csv", daily_weather(2018, 20, until=date(2018, 9, 30)))
    return with_weather(depot, PAST | {2023: 150, 2024: 140}).declarations(JULY)


def test_each_complete_past_year_finishes_this_one_and_nothing_later_does(running):
    outlook = running[2023].advice["outlook"]
    assert outlook["weather_years"] == [
        {"year": year, "hot_days": count, "total_voc_kg": approx(tank_kg(count, 3650))}
        for year, count in PAST.items()
    ]
    assert outlook["hot_days"] == {"p10": 40, "p50": 70, "p90": 100}
    middle_kg = (tank_kg(60, 3650) + tank_kg(80, 3650)) / 2
    assert list(outlook["total_voc_kg"].values()) == approx(
        [tank_kg(40, 3650), middle_kg, tank_kg(100, 3650)]
    )
    assert outlook["note"] is None
    assert "continue at this year's daily mean" in " ".join(outlook["assumptions"])
    assert outlook["kg_per_hot_day"] == approx(tank_kg(81, 0) - tank_kg(80, 0))


def test_a_limit_has_its_chance_and_the_count_that_passes_it(running):
    limits = {each["id"]: each for each in running[2023].advice["outlook"]["limits"]}
    assert tank_kg(69, 3650) < 600 < tank_kg(70, 3650)
    assert limits["permit/voc_kg_a"] == {
        "id": "permit/voc_kg_a",
        "limit": 600,
        "chance": 0.5,
        "from_hot_days": 70,
    }
    assert (limits["prtr/voc_kg_a"]["chance"], limits["prtr/voc_kg_a"]["from_hot_days"]) == (
        0,
        None,
    )


def test_the_draft_holds_only_the_days_so_far_and_measures_a_whole_year(running):
    fields = declaration_fields(running[2023])
    assert (fields["weather"]["hot_days"], fields["limits"][0]["met"]) == (31, True)
    assert fields["measures"][0]["saved_voc_kg"] == approx(tank_kg(80, 3650))


def test_the_fan_is_in_the_page_and_not_in_what_is_signed(running):
    document = document_of(running, 2023)
    page = declaration_html(document, None).decode()
    assert "Total VOC since 1 January" in page
    assert "Permit: VOC a year (600\u00a0kg)" in page
    assert "Permit: VOC a year – 50\u00a0% chance of passing it" in page
    assert "Outlook" not in repr([document.parts, document.exports])
    so_far, band, _ = running[2023].supplements[0].charts[0].series
    assert band.values[0] == band.lows[0] == so_far.values[0] == running[2023].totals.voc_kg
    assert list(band.values) == sorted(band.values)
    assert (band.lows[-1], band.values[-1]) == approx((tank_kg(40, 3650), tank_kg(100, 3650)))


def test_earlier_seasons_and_planned_changes_count_but_no_later_measurement(depot):
    change = "changes = [{ from = 2023-10-01, membrane_efficiency = 0.99 }]\n"
    vru = VRU.replace("}]", "}, { date = 2023-09-01, voc_g_m3 = 9.0 }]")
    depot.settings(HEAD.replace("first_year = 2023", "first_year = 2022"), TANK, change, vru)
    earlier = "2022-02-01 08:00,5,in,7000\n2022-08-01 08:00,5,in,500\n2022-11-01 08:00,5,in,300\n"
    depot.log("throughput/a.csv", FLOWS + earlier)
    # This year's hours have not arrived, so last year's stand for all of it.
    depot.log("vru/a.csv", "time,hours\n2022-01-20,10\n2022-12-01,20\n")
    declarations = with_weather(depot, PAST | {2023: 31}).declarations(JULY)
    autumn_kg = 0.3832 * 10000 * 92 / 212
    expected_kg = tank_kg(40, 1820 + 500) - 0.01 * autumn_kg + 0.01 * 0.74 * 300 + 30 * 600 * 0.1e-3
    assert declarations[2023].advice["outlook"]["total_voc_kg"]["p10"] == approx(expected_kg)
    assert "outlook" not in declarations[2022].advice


def test_too_few_years_give_a_note_and_no_number(depot):
    depot.settings(HEAD, TANK).log("throughput/a.csv", FLOWS)
    result = with_weather(depot, {2021: 80, 2022: 100, 2023: 31, 2024: 9}).compute(as_of=JULY)
    assert result["outlook"]["total_voc_kg"] == result["outlook"]["hot_days"] == UNKNOWN
    assert "2 complete past years of weather, and it needs 3" in result["outlook"]["note"]
    assert result["measures"][0]["until"] == "2023-07-01"


def test_a_week_of_throughput_gives_hot_days_but_no_total(depot):
    depot.settings(HEAD, TANK).log("throughput/a.csv", FLOWS)
    outlook = with_weather(depot, PAST | {2023: 0}).compute(as_of=date(2023, 1, 7))["outlook"]
    assert (outlook["total_voc_kg"], outlook["hot_days"]["p50"]) == (UNKNOWN, 70)
    assert "an earlier year's logs" in outlook["note"]


def test_a_fault_in_the_advice_fails_nothing(depot, monkeypatch):
    monkeypatch.setattr(supplements, "scenarios", lambda *_: 1 / 0)
    depot.settings(HEAD, TANK).log("throughput/a.csv", FLOWS)
    result = with_weather(depot, {2023: 31}).compute(as_of=JULY)
    assert (result["status"], result["outlook"]["total_voc_kg"]) == ("provisional", UNKNOWN)
    assert "ZeroDivisionError" in result["outlook"]["note"]


def test_a_french_year_is_what_a_run_gives_once_that_weather_has_come(tmp_path):
    def french(name, years):
        depot = Depot(tmp_path / name)
        fuel = FUEL.replace("vapour_pressure_kpa = 40", "rvp_kpa = 69")
        depot.settings(HEAD.replace("carbura", "france"), fuel, FLOATING, FIXED, RACK)
        flows = (f"{day} 08:00,1,out,50\n{day} 09:00,2,in,20\n" for day in days(2023))
        depot.log("throughput/a.csv", MOVEMENTS + "".join(flows))
        depot.log("loading/a.csv", LOADS + "".join(f"{d} 08:00,R1,fuel,30,,\n" for d in days(2023)))
        rows = (f"{day},{15 + n},{6 + n / 2},{2 + n / 4},990,{900 + 50 * n}\n" for day, n in years)
        head = "date,tmax_c,tmin_c,wind_m_s,pressure_hpa,solar_j_cm2\n"
        return depot.log("weather/a.csv", head + "".join(rows))

    past = [(day, n) for year, n in {2020: 2, 2021: 4, 2022: 9}.items() for day in days(year)]
    this_year = [(day, 9 if day > JULY else 1) for day in days(2023)]
    outlook = french("july", past + this_year).compute(as_of=JULY)["outlook"]
    final_kg = french("december", this_year).compute()["total_voc_kg"]
    assert outlook["total_voc_kg"]["p90"] == approx(final_kg, rel=1e-9)
    assert outlook["total_voc_kg"]["p50"] < 0.95 * final_kg


def test_stacks_leaks_and_a_separator_go_on_to_the_end_of_the_year(depot):
    stacks = (
        '[[stacks]]\nid = "logged"\n[[stacks]]\nid = "new"\nfrom = 2023-10-01\n'
        "flow_m3_h = 1000\nvoc_mg_m3 = 10\nhours_a = 8000\n"
    )
    separator = (
        '[[diffuse]]\nid = "api"\noil_m3_a = 10\ndensity_kg_m3 = 800\nair_temperature_c = 20\n'
        "water_temperature_c = 60\nten_pct_point_c = 150\n"
    )
    depot.settings(WORKS, stacks, separator)
    # It runs every other day.
    rows = (f"{day},logged,{n % 2 * 1000},50\n" for n, day in enumerate(days(2023)))
    depot.log("stacks/a.csv", "time,stack,flow_m3_h,voc_mg_m3\n" + "".join(rows))
    depot.log("leaks/a.csv", LEAKS + "2023-02-01,V1,valve,gas,20000\n")
    outlook = with_weather(depot, PAST).compute(as_of=JULY)["outlook"]
    final = depot.compute()
    # Half of 365 days, against the 182 that it will run.
    expected_kg = final["total_voc_kg"] + 0.5 * 24 * 0.05
    assert min(line["voc_kg"] for line in final["lines"]) > 5
    assert list(outlook["total_voc_kg"].values()) == approx([expected_kg] * 3)


def test_nine_values_span_p10_to_p90_and_more_are_interpolated():
    assert Spread.of(range(1, 10)) == (1, 5, 9)
    assert Spread.of(range(1, 15)) == (1.5, 7.5, 13.5)
