"""Lines, status and limits of a Swiss site, against arithmetic done here."""

import math
from datetime import date

import pytest
from pytest import approx

from tests.support.depots import (
    HEAD,
    HOT_DAYS,
    KG_PER_M3,
    MOVEMENTS,
    ONE_INFLOW,
    STANDING_KG,
    TANK,
    TWO_YEARS,
    VRU,
    daily_weather,
)

TANK_KG = STANDING_KG + 1000 * KG_PER_M3
PUMPS = "[pumps.gasoline]\nin_m3_h = 400\nout_m3_h = 250\n"


def waiver(code):
    return f'[[waivers]]\nyear = 2023\ncode = "{code}"\nreason = "agreed"\n'


def measured(line_id):
    return (
        f'[[measured]]\nyear = 2023\nline_id = "{line_id}"\nvoc_kg = 1830\nreference = "23-117"\n'
    )


@pytest.fixture
def site(depot):
    return depot.log("throughput/a.csv", ONE_INFLOW)


def test_a_year_from_a_weather_file(site):
    result = site.settings(HEAD, TANK).log("weather/a.csv", daily_weather(2023, 70)).compute()
    assert (result["status"], result["as_of"], result["edition"]) == (
        "complete",
        "2023-12-31",
        "v17",
    )
    assert result["total_voc_kg"] == approx(TANK_KG)
    assert result["mean_voc_kg_h"] == approx(TANK_KG / 8760)
    assert not result.found("default-applied")


def test_a_running_year_is_provisional(site):
    site.settings(HEAD, TANK).log("weather/a.csv", daily_weather(2023, 70))
    result = site.compute(as_of=date(2023, 6, 30))
    k = 0.7903 + 0.00059 * 30 - 0.005165 * 92
    expected_kg = 0.02 * ((k * 1.07 + 0.3832 * 120 / 212) * 10000 + 740)
    assert (result["status"], result["total_voc_kg"]) == ("provisional", approx(expected_kg))
    assert result["mean_voc_kg_h"] == approx(expected_kg / (181 * 24 - 1))


def test_the_old_edition(site):
    years = '[years.2023]\nedition = "v16"\nweather = { hot_days = 70 }\n'
    result = site.settings(HEAD, years, TANK).compute()
    assert result["total_voc_kg"] == approx(0.02 * ((5.096 * 1.07 + 0.3832) * 10000 + 740))


def test_a_change_of_product_gives_two_lines_and_leaves_the_year_before(site):
    change = 'changes = [{ from = 2024-03-01, product = "empty" }, { from = 2024-07-01, product = "jet-fuel" }]\n'
    site.settings(
        TWO_YEARS,
        HOT_DAYS,
        TANK.replace("membrane_efficiency = 0.98\npaint_factor = 1.0\n", ""),
        change,
    )
    site.log(
        "throughput/b.csv", MOVEMENTS + "2024-02-29 23:59,5,in,100\n2024-07-01 00:00,5,in,200\n"
    )
    site.log("cleanings/a.csv", "time,tank\n2024-04-02,5\n")
    assert site.compute(2023)["total_voc_kg"] == approx(TANK_KG)
    result = site.compute(2024)
    assert result.kg("gasoline/tank/5") == approx(0.02 * (3832 * 60 / 213 + 74))
    assert result.kg("jet-fuel/tank/5") == approx((570 * 184 / 366 + 7.4) / 100)
    assert result.kg("gasoline/cleaning/5") == approx(1.8 * math.pi * 169 * 0.015)
    assert result.found("default-applied")[0]["severity"] == "note"


def test_fittings_follow_the_pumps_in_force_and_count_vapour_balanced_tanks(site):
    balanced = '[[tanks]]\nid = "9"\ntype = "vapour-balanced"\nproduct = "winter-gasoline"\nusable_volume_m3 = 900\n'
    change = "changes = [{ from = 2023-07-01, in_m3_h = 100 }]\n"
    site.log(
        "throughput/b.csv", MOVEMENTS + "2023-08-01 08:00,9,in,500\n2023-08-02 08:00,9,out,500\n"
    )
    result = site.settings(HEAD, HOT_DAYS, TANK, balanced, PUMPS, change).compute()
    assert result.kg("gasoline/fittings") == approx(0.0042 * (2.5 + 5 + 2))
    assert (result.kg("gasoline/tank/9"), result.kg("gasoline/tank/5")) == (0, approx(TANK_KG))
    for_jet = PUMPS.replace("gasoline", "jet-fuel")
    assert site.settings(HEAD, HOT_DAYS, TANK, balanced, for_jet).compute().found("no-pump-rates")


def test_domes_bare_gasoline_diesel_and_own_products(site):
    def tank_as(tank_type, product, more=""):
        tank = f'[[tanks]]\nid = "5"\ntype = "{tank_type}"\nproduct = "{product}"\nusable_volume_m3 = 10000\ndiameter_m = 20\n'
        return site.settings(HEAD, HOT_DAYS, tank, more).compute()

    domed = tank_as(
        "domed-floating-roof", "sp95", '[products.sp95]\nclass = "gasoline"\ngrade = "winter"\n'
    )
    assert domed["total_voc_kg"] == approx(119.2 * 64 * 0.146 + 0.3805)
    assert domed.found("declared-as-external-roof")
    bare = tank_as("fixed-roof", "summer-gasoline")
    assert bare["total_voc_kg"] == approx(TANK_KG * 50)
    assert bare.found("gasoline-without-membrane")[0]["severity"] == "warning"
    diesel = tank_as("fixed-roof", "diesel")
    assert (diesel["lines"], diesel["status"]) == ([], "complete")


def test_incidents_go_under_their_product_and_works_need_no_mass(site):
    log = "time,description,voc_kg,product\n2023-02-01,a,5,\n2023-02-02,b,,\n2023-02-03,c,7,ethanol\n2023-02-04,d,,jet-fuel\n"
    result = site.settings(HEAD, HOT_DAYS, TANK).log("incidents/a.csv", log).compute()
    masses = [result.kg(f"{section}/incidents") for section in ("gasoline", "other", "jet-fuel")]
    assert masses == [5, 7, None]
    assert (result["total_voc_kg"], result["status"]) == (approx(TANK_KG + 12), "complete")
    assert len(result.found("incident-not-estimated")) == 2


def test_a_missing_log_is_unknown_until_it_is_waived(depot):
    missing = depot.settings(HEAD, HOT_DAYS, TANK, VRU).compute()
    assert [line["voc_kg"] for line in missing["lines"]] == [None, None]
    assert (missing["total_voc_kg"], missing["status"]) == (None, "incomplete")
    running = depot.compute(as_of=date(2023, 1, 5))
    assert running.found("no-throughput")[0]["severity"] == "warning"
    depot.settings(HEAD, HOT_DAYS, TANK, VRU, waiver("no-throughput"), waiver("no-vru-hours"))
    waived = depot.compute()
    assert (waived["total_voc_kg"], waived["status"]) == (approx(STANDING_KG), "complete")
    assert waived.found("no-throughput")[0]["waiver_reason"] == "agreed"


def test_a_waived_hole_is_left_out_openly(site):
    site.log("vru/a.csv", "time,hours\n2023-05-01,10\n")
    unmeasured = VRU.replace("2022-06-14", "2024-06-14")
    assert site.settings(HEAD, HOT_DAYS, TANK, unmeasured).compute()["total_voc_kg"] is None
    result = site.settings(HEAD, HOT_DAYS, TANK, unmeasured, waiver("no-vru-measurement")).compute()
    assert (result["total_voc_kg"], result.kg("gasoline/vru/1")) == (approx(TANK_KG), None)
    assert result.found("line-left-out")


def test_weather_blocks_only_where_a_calculated_line_needs_it(site):
    result = site.settings(HEAD, TANK).compute()
    assert (result["weather"]["hot_days"], result["total_voc_kg"]) == (None, None)
    assert result.found("weather-unavailable")[0]["severity"] == "blocking"
    assert site.settings(HEAD, TANK, measured("gasoline/tank/5")).compute()["status"] == "complete"
    assert (
        site.settings(HEAD, TANK.replace("summer-gasoline", "jet-fuel")).compute()["status"]
        == "complete"
    )


def test_a_measurement_replaces_its_line_and_both_are_shown(site):
    (line,) = site.settings(HEAD, HOT_DAYS, TANK, measured("gasoline/tank/5")).compute()["lines"]
    assert (line["voc_kg"], line["basis"], line["calculated_voc_kg"]) == (
        1830,
        "measured",
        approx(TANK_KG),
    )
    astray = site.settings(HEAD, HOT_DAYS, TANK, measured("jet-fuel/tank/5")).compute()
    assert astray.found("measured-without-line")[0]["severity"] == "blocking"


def test_outside_the_methods_range(site):
    result = site.settings(HEAD, HOT_DAYS.replace("70", "154"), TANK).compute()
    assert "(hot_days) is 154" in result.found("outside-method-range")[0]["message"]
    assert (result["total_voc_kg"], result["status"]) == (None, "incomplete")


def test_a_waiver_that_matches_nothing_and_a_site_with_nothing(site):
    assert (
        site.settings(HEAD, HOT_DAYS, TANK, waiver("no-throughput"))
        .compute()
        .found("unused-waiver")
    )
    nothing = site.settings(HEAD).compute()
    assert (len(nothing.found("no-equipment")), nothing["total_voc_kg"]) == (1, None)


def test_limits_of_the_permit_and_the_lrv(site):
    limits = "[limits]\nvoc_kg_a = 100\nvru_voc_g_m3 = 0.2\nchanges = [{ from = 2024-01-01, voc_kg_a = 1 }]\n"
    site.log("vru/a.csv", "time,hours\n2023-05-01,10\n")
    low_flow = site.settings(HEAD, HOT_DAYS, TANK, VRU.replace("0.1,", "0.2,"), limits).compute()
    assert (
        low_flow.limit("permit/voc_kg_a")["limit"],
        low_flow.limit("permit/voc_kg_a")["met"],
    ) == (100, False)
    assert low_flow.limit("permit/vru_voc_g_m3")["met"] is True
    outlet = low_flow.limit("lrv/vru/1/voc_mg_m3")
    assert (outlet["value"], outlet["applies"], outlet["met"]) == (200, False, True)
    assert (len(low_flow.found("limit-exceeded")), low_flow["status"]) == (1, "complete")
    high_flow = site.settings(HEAD, HOT_DAYS, TANK, VRU.replace("0.1,", "6,")).compute()
    assert high_flow.limit("lrv/vru/1/voc_mg_m3")["met"] is False
