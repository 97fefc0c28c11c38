"""A total without rows gives the figure. Expected values are worked from CARBURA's equations."""

from datetime import date

import pytest
from pytest import approx

from tests.support.depots import HEAD, HOLDER, HOT_DAYS, KG_PER_M3, STANDING_KG, TANK, VRU
from tests.support.french_depot import (
    FLOATING,
    FLOATING_KG,
    FRANCE,
    FUEL,
    LOADS,
    RACK,
    saturated_kg,
)
from tests.support.totals import (
    FIXED_KG_PER_M3,
    PUMPS,
    YEAR,
    amount,
    books,
    codes,
    fixed_roof,
    moved_m3,
    tank,
    totals,
    without,
)


def declared(depot, settings, *rows, **options):
    depot.settings(HEAD, HOT_DAYS, *settings).log("totals/a.csv", totals(*rows))
    return depot.compute(**options)


def test_a_depot_on_totals_alone_is_complete(depot):
    rows = (
        "2023,tank/5,in_m3,50000,,tax return",
        "2023,vru/1,hours,3000",
        "2023,safety-valve,openings,4",
    )
    result = declared(depot, [TANK, VRU, HOLDER], *rows)
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/5") == approx(STANDING_KG + 50000 * KG_PER_M3)
    assert result.kg("gasoline/vru/1") == approx(3000 * 900 * 2 / 3 * 0.1 / 1000)
    assert result.kg("gasoline/safety-valve") == approx(4 * (4200 + 3000) * (1 - 1013 / 1014))
    stated = amount(result, "tank/5 in_m3")
    assert (stated["evidence"], stated["references"]) == ("stated", ["tax return"])
    assert not {"no-throughput", "no-valve-log", "tank-without-movements", "stock-mismatch"} & {
        *codes(result["findings"])
    }


def test_the_figure_cites_the_totals_row(depot):
    declared(depot, [TANK], "2023,tank/5,out_m3,49000", "2023,tank/5,in_m3,50000")
    (line,) = depot.declarations()[2023].lines
    (given,) = [node for node in line.voc_kg.walk() if node.name == "stated_m3"]
    assert [(rows.file, rows.lines) for rows in given.source.files] == [("totals/a.csv", ((3, 3),))]


def test_a_total_of_zero_states_that_nothing_happened(depot):
    rows = "2023,tank/5,in_m3,0", "2023,vru/1,hours,0", "2023,safety-valve,openings,0"
    result = declared(depot, [TANK, VRU, HOLDER], *rows)
    assert (result["status"], result["total_voc_kg"]) == ("complete", approx(STANDING_KG))


@pytest.mark.parametrize(
    ("settings", "rows", "asked"),
    [
        ([TANK], ["2023,tank/5,out_m3,50000"], [("tank/5", "in_m3")]),
        ([TANK, PUMPS], ["2023,tank/5,in_m3,50000"], [("tank/5", "out_m3")]),
        ([TANK, tank("6")], ["2023,tank/5,in_m3,50000"], [("tank/6", "in_m3")]),
        ([TANK], [f"2023-{m:02},tank/5,in_m3,4000" for m in range(1, 12)], [("tank/5", "in_m3")]),
        ([TANK, tank("6", product="diesel")], ["2023,tank/5,in_m3,50000"], []),
    ],
)
def test_what_a_line_needs_is_asked_for(depot, settings, rows, asked):
    result = declared(depot, settings, *rows)
    assert [(f["subject"], f["row"]) for f in result.blocking()] == asked
    assert (result["total_voc_kg"] is None) == bool(asked)


def test_months_go_before_their_year_which_takes_the_rest(depot):
    changed = TANK + 'changes = [{ from = 2023-07-01, product = "empty" }]\n'
    rows = "2023,tank/5,in_m3,30000", "2023-02,tank/5,in_m3,12000"
    depot.settings(HEAD, HOT_DAYS, changed).log("totals/a.csv", totals(*rows))
    first_half, second_half = depot.declarations()[2023].facts.activity.tanks["5"]
    assert (first_half.inflow_m3, second_half.inflow_m3) == (approx(30000), 0)


@pytest.mark.parametrize(
    "rows",
    [
        ["2023,tank/5,in_m3,50000", "2023,tank/5,in_m3,51000"],
        ["2023,tank/5,in_m3,50000", *(f"2023-{m:02},tank/5,in_m3,4000" for m in range(1, 13))],
        ["2023,tank/5,in_m3,5000", "2023-01,tank/5,in_m3,4000", "2023-02,tank/5,in_m3,4000"],
    ],
)
def test_totals_that_contradict_each_other_block_at_their_row(depot, rows):
    (finding,) = declared(depot, [TANK], *rows).found("conflicting-records")
    assert (finding["severity"], finding["file"]) == ("blocking", "totals/a.csv")
    assert finding["row"].startswith("2023,tank/5")


def test_the_same_total_twice_counts_once(depot):
    depot.log("totals/b.csv", totals("2023,tank/5,in_m3,50000"))
    result = declared(depot, [TANK], "2023,tank/5,in_m3,50000", "2023,tank/5,in_m3,50000")
    assert result["total_voc_kg"] == approx(STANDING_KG + 50000 * KG_PER_M3)
    assert result["status"] == "complete"


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("2023,tank/5,in_m3,3000000", "implausible-records"),
        ("2023,tank/5,in_m3,50.5", "implausible-records"),
        ("2023,vru/1,hours,8770", "impossible-vru-hours"),
        ("2023,tank/5,out_m3,500000", "stock-mismatch"),
        ("2023,product/jet-fuel,in_m3,500", "rejected-row"),
    ],
)
def test_totals_have_physical_bounds(depot, row, code):
    sound = {"tank/5,in_m3": 50000, "vru/1,hours": 3000}
    rows = [f"2023,{what},{value}" for what, value in sound.items() if what not in row]
    assert codes(declared(depot, [TANK, VRU], row, *rows).blocking()) == [code]


def test_a_products_total_is_shared_among_like_tanks_at_no_risk(depot):
    settings = [TANK, tank("6", usable_volume_m3=5000, diameter_m=20.0)]
    result = declared(depot, settings, "2023,product/gasoline,in_m3,90000")
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/6") == approx(STANDING_KG / 2 + 30000 * KG_PER_M3)
    assert amount(result, "tank/6 in_m3")["shared_by"] == "volumes"


def test_among_unlike_tanks_the_spread_is_at_stake_until_shares_decide(depot):
    settings, row = [TANK, fixed_roof("6")], "2023,product/gasoline,in_m3,90000"
    (finding,) = declared(depot, settings, row).blocking()
    assert finding["code"] == "uncertain-allocation"
    assert finding["voc_kg"] == approx(90000 * (FIXED_KG_PER_M3 - KG_PER_M3))
    group = '[[tank_groups]]\nid = "A"\ntanks = ["5", "6"]\nshares = [0.9, 0.1]\n'
    result = declared(depot, [*settings, group], row)
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/5") == approx(STANDING_KG + 81000 * KG_PER_M3)


def test_a_product_gets_what_its_tanks_own_totals_leave(depot):
    rows = "2023,product/gasoline,in_m3,90000", "2023,tank/6,in_m3,10000"
    result = declared(depot, [TANK, fixed_roof("6")], *rows)
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/5") == approx(STANDING_KG + 80000 * KG_PER_M3)


@pytest.mark.parametrize(
    ("table", "blocking"),
    [
        ("Produkt;Eingang m3\nBleifrei 95;25000\nBleifrei 98;25000\n", []),
        ("Jahr;SP95 Ein m3;SP98 Ein m3;Benzin Ein m3\n2023;40000;10000;50000\n", []),
        ("Produkt;Eingang m3\nSP95;50000\nBleifrei 95;50000\n", []),
        ("Produkt;Eingang m3\nSP95;50000\nBleifrei 95;40000\n", ["conflicting-records"]),
        ("Periode;SP95 Ein m3;SP98 Ein m3\n2023;40000;10000\n2023-03;3000;\n", ["open-question"]),
    ],
)
def test_trade_names_of_one_product_add_up(depot, table, blocking):
    result = depot.settings(HEAD, HOT_DAYS, TANK).log("totals/2023.csv", table).compute()
    assert codes(result.blocking()) == blocking
    assert result.kg("gasoline/tank/5") == approx(STANDING_KG + 50000 * KG_PER_M3)


def test_a_years_total_cannot_tell_two_products_apart(depot):
    changed = TANK + 'changes = [{ from = 2023-07-01, product = "diesel" }]\n'
    (finding,) = declared(depot, [changed], "2023,tank/5,in_m3,50000").blocking()
    assert (finding["code"], finding["voc_kg"]) == (
        "uncertain-allocation",
        approx(50000 * KG_PER_M3),
    )
    rows = "2023,tank/5,in_m3,20000,gasoline", "2023,tank/5,in_m3,30000,diesel"
    assert declared(depot, [changed], *rows)["status"] == "complete"


def test_a_total_fills_a_lost_month(depot):
    depot.log("throughput/a.csv", books("5", days=without(3)))
    result = declared(depot, [TANK], "2023-03,tank/5,in_m3,4100", "2023-03,tank/5,out_m3,4100")
    assert (result["status"], result.found("log-gap")) == ("complete", [])
    assert result["total_voc_kg"] == approx(STANDING_KG + (moved_m3(without(3)) + 4100) * KG_PER_M3)
    assert result["coverage"][0]["status"][1:4] == ["logged", "stated", "logged"]


def test_a_total_waits_until_its_period_has_ended(depot):
    rows = "2023-01,tank/5,in_m3,4000", "2023,tank/5,in_m3,50000"
    result = declared(depot, [TANK], *rows, as_of=date(2023, 2, 20))
    assert (result["status"], amount(result, "tank/5 in_m3")["value"]) == (
        "provisional",
        approx(4000),
    )
    assert len(result.found("total-waits")) == 1


def french(depot, *rows, more=""):
    weather = "date,tmax_c,tmin_c\n" + "".join(f"{day},15,5\n" for day in YEAR)
    depot.settings(FRANCE, FUEL, FLOATING, RACK, more).log("weather/a.csv", weather)
    return depot.log("totals/a.csv", totals("2023,tank/1,out_m3,2000", *rows)).compute()


def test_a_french_depot_on_totals_alone(depot):
    result = french(depot, "2023,rack/R1,loaded_m3,36500,fuel")
    assert result["status"] == "complete"
    assert result.kg("storage/tank/1") == approx(FLOATING_KG, rel=1e-4)
    # Annex 1: a truck that comes emptied and is loaded from the top has a saturation of 0.6.
    assert result.kg("loading/rack/R1") == approx(0.6 * saturated_kg(36500, 10), rel=1e-4)


def test_a_racks_total_must_name_its_product(depot):
    result = french(depot, "2023,rack/R1,loaded_m3,36500")
    assert "totals.which_product" in [f["message_key"] for f in result.blocking()]
    assert result["total_voc_kg"] is None


def test_a_racks_plain_gasoline_has_the_grade_that_the_tanks_hold(depot):
    row = "2023,rack/R1,loaded_m3,36500,SP95"
    result = french(depot, row)
    assert result["status"] == "complete"
    assert result.kg("loading/rack/R1") == approx(0.6 * saturated_kg(36500, 10), rel=1e-4)
    winter = FLOATING.replace('"1"', '"2"').replace('"fuel"', '"winter-gasoline"')
    both = french(depot, row, "2023,tank/2,out_m3,2000", more=winter)
    assert "totals.which_product" in [f["message_key"] for f in both.blocking()]


@pytest.mark.parametrize(
    ("rows", "asked"),
    [
        ([], ["gasoline"]),
        (["2023-01,rack/R1,loaded_m3,2000,fuel"], ["gasoline"]),
        (["2023,rack/R1,loaded_m3,0,gasoline"], []),
    ],
)
def test_a_fuel_that_a_racks_totals_leave_out_is_asked_for(depot, rows, asked):
    result = french(depot, "2023,rack/R1,loaded_m3,9000,diesel", *rows)
    assert [f["row"] for f in result.found("no-records")] == asked
    assert (result["status"] == "complete") == (not asked)


def test_a_racks_total_fills_a_lost_month_and_checks_the_others(depot):
    loads = LOADS + "".join(
        f"{day} 08:{day.day:02},R1,fuel,{20 + day.day},10,\n" for day in without(3)
    )
    depot.log("loading/a.csv", loads)
    logged_m3 = sum(20 + day.day for day in without(3))
    rows = "2023-03,rack/R1,loaded_m3,1100,fuel", f"2023,rack/R1,loaded_m3,{logged_m3 + 1100}"
    result = french(depot, *rows)
    assert (result["status"], amount(result, "rack/R1 loaded_m3 fuel")["evidence"]) == (
        "complete",
        "witnessed",
    )
    assert result.kg("loading/rack/R1") == approx(
        0.6 * saturated_kg(logged_m3 + 1100, 10), rel=1e-4
    )
    (finding,) = french(depot, rows[0], f"2023,rack/R1,loaded_m3,{logged_m3 + 3100}").blocking()
    assert finding["voc_kg"] == approx(0.6 * saturated_kg(2000, 10), rel=1e-4)
