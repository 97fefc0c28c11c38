"""Beside a log, a total is a witness."""

import pytest
from pytest import approx

from tests.support.depots import HEAD, HOLDER, HOT_DAYS, KG_PER_M3, NO_VRU, STANDING_KG, TANK, VRU
from tests.support.totals import (
    YEAR,
    amount,
    books,
    codes,
    daily_m3,
    fixed_roof,
    moved_m3,
    tank,
    totals,
    without,
)

STRIKE = without(3, 4)


def declared(depot, log, *rows, settings=(TANK,)):
    depot.settings(HEAD, NO_VRU * (HOLDER in settings), HOT_DAYS, *settings).log(
        "throughput/a.csv", log
    )
    return (depot.log("totals/a.csv", totals(*rows)) if rows else depot).compute()


def both(value, subject="tank/5", period="2023"):
    return [f"{period},{subject},{quantity},{value}" for quantity in ("in_m3", "out_m3")]


def test_rows_alone_have_no_witness(depot):
    result = declared(depot, books("5", days=STRIKE))
    assert codes(result.blocking()) == ["log-gap"]
    assert {row["witness"] for row in result["coverage"]} == {None}
    assert amount(result, "tank/5 in_m3")["evidence"] == "logged"


def test_agreement_tells_a_strike_from_a_lost_file(depot):
    result = declared(depot, books("5", days=STRIKE), *both(moved_m3(STRIKE) * 1.01))
    assert result["status"] == "complete"
    assert result["total_voc_kg"] == approx(STANDING_KG + moved_m3(STRIKE) * KG_PER_M3)
    assert {
        f["severity"] for f in result["findings"] if f["code"] in ("log-gap", "missing-month")
    } == {"note"}
    assert {row["witness"] for row in result["coverage"]} == {"totals"}
    assert "gap" not in result["coverage"][0]["status"]


def test_rows_missing_here_and_there_block_with_their_kg(depot):
    kept = [day for day in YEAR if day.toordinal() % 9]
    (finding,) = declared(
        depot, books("5", days=kept), f"2023,tank/5,in_m3,{moved_m3()}"
    ).blocking()
    assert (finding["code"], finding["subject"]) == ("total-mismatch", "tank/5")
    assert finding["voc_kg"] == approx((moved_m3() - moved_m3(kept)) * KG_PER_M3)


def test_a_mismatch_names_its_months_and_other_rules_only_suggest_the_cause(depot):
    kept = [day for day in YEAR if day.month not in (3, 4) or day.day == 1]
    months = [(m, moved_m3([day for day in YEAR if day.month == m])) for m in range(1, 13)]
    rows = [row for m, m3 in months for row in both(m3, period=f"2023-{m:02}")]
    result = declared(depot, books("5", days=kept), *rows)
    (finding,) = result.blocking()
    assert (finding["code"], finding["values"]["periods"]) == ("total-mismatch", "2023-03, 2023-04")
    assert [f["severity"] for f in result.found("log-gap")] == ["warning"]


def test_a_waived_mismatch_settles_no_gap(depot):
    waiver = '[[waivers]]\nyear = 2023\ncode = "total-mismatch"\nreason = "the total is wrong"\n'
    result = declared(depot, books("5", days=STRIKE), *both(moved_m3()), settings=[TANK, waiver])
    assert codes(result.blocking()) == ["log-gap"]


def test_a_declared_total_counts_in_place_of_the_rows(depot):
    result = declared(depot, books("5", days=STRIKE), *(f"{row},,,declare" for row in both(48000)))
    assert result["status"] == "complete"
    assert result["total_voc_kg"] == approx(STANDING_KG + 48000 * KG_PER_M3)
    assert result.found("total-declared")[0]["values"]["logged"] == moved_m3(STRIKE)


def test_a_declared_month_takes_only_that_months_rows(depot):
    result = declared(depot, books("5"), "2023-06,tank/5,in_m3,5000,,,declare")
    assert result["total_voc_kg"] == approx(STANDING_KG + (moved_m3(without(6)) + 5000) * KG_PER_M3)


@pytest.mark.parametrize(("factor", "blocked"), [(1.0005, []), (1.014, ["log-gap"])])
def test_a_margin_that_is_worth_too_many_kg_on_the_worst_tank_settles_nothing(
    depot, factor, blocked
):
    tanks = [*map(tank, "1234"), fixed_roof("6", usable_volume_m3=1000, diameter_m=10.0)]
    total = both(5 * moved_m3(STRIKE) * factor, "product/gasoline")
    result = declared(depot, books(*"12346", days=STRIKE), *total, settings=tanks)
    assert codes(result.blocking()) == blocked


def test_a_total_settles_only_its_own_tank(depot):
    log = books("5", "6", days=STRIKE)
    result = declared(depot, log, *both(moved_m3(STRIKE)), settings=[TANK, tank("6")])
    (finding,) = result.blocking()
    assert finding["voc_kg"] == approx(moved_m3(STRIKE) / len(STRIKE) * 61 * KG_PER_M3)


def test_no_total_silences_a_physical_bound(depot):
    litres = "".join(f"{line}000\n" for line in books("5").splitlines()[1:])
    result = declared(depot, "time,tank,direction,volume_m3\n" + litres, *both(1000 * moved_m3()))
    assert "implausible-records" in codes(result.blocking())


def test_a_products_total_leaves_out_marked_transfers_and_suggests_unmarked_ones(depot):
    fence = both(2 * moved_m3(), "product/gasoline")
    header = "time,tank,direction,volume_m3,id\n"
    legs = [
        (f"{day} 12:{day.day:02},{source},out,{daily_m3(day)}", f"{day} 12:{day.day:02},{target},in,{daily_m3(day)}")
        for day, (source, target) in zip(YEAR, ["56", "65"] * 183, strict=False)
    ]  # fmt: skip
    marked = "".join(f"{leg},U{n}\n" for n, pair in enumerate(legs) for leg in pair)
    depot.log("throughput/transfers.csv", header + marked)
    result = declared(depot, books("5", "6"), *fence, settings=[TANK, tank("6")])
    assert (result.found("total-mismatch"), result["totals"][0]["outcome"]) == ([], "agrees")
    depot.log(
        "throughput/transfers.csv", header + "".join(f"{x},\n" for pair in legs for x in pair)
    )
    hints = [each["key"] for f in depot.compute().found("total-mismatch") for each in f["further"]]
    assert "totals.unmarked_transfers" in hints


def test_an_hour_meters_total_checks_the_vru_log(depot):
    runs = "start,end\n" + "".join(f"{day} 06:00,{day} 16:00\n" for day in without(7, 8))
    settings = [TANK, VRU.replace("voc_g_m3 = 0.1", "voc_g_m3 = 1.0")]
    depot.log("vru/a.csv", runs)
    result = declared(depot, books("5"), "2023,vru/1,hours,3030", settings=settings)
    assert (result["status"], amount(result, "vru/1 hours")["evidence"]) == (
        "complete",
        "witnessed",
    )
    (finding,) = declared(depot, books("5"), "2023,vru/1,hours,3650", settings=settings).blocking()
    assert (finding["code"], finding["voc_kg"]) == ("total-mismatch", approx(620 * 600 / 1000))


def test_a_number_of_openings_checks_the_valve_log(depot):
    depot.log("valve_events/a.csv", "time\n2023-07-01 14:00\n")
    result = declared(depot, books("5"), "2023,safety-valve,openings,9", settings=[TANK, HOLDER])
    (finding,) = result.blocking()
    assert (finding["code"], finding["voc_kg"]) == ("total-mismatch", approx(8 * 7200 / 1014))


@pytest.mark.parametrize(("risen_by", "blocked"), [("09", []), ("10", ["stock-mismatch"])])
def test_a_dip_is_held_against_the_totals_of_the_time_since_the_dip_before(
    depot, risen_by, blocked
):
    """A receipt on 31 August shows in the dip of 1 September. Later months are stated as nil."""
    months = [f"{month:02}" for month in range(1, 13)]
    dips = (f"2023-{m}-01 00:00,5,{9000 if m >= risen_by else 2000}\n" for m in months)
    depot.log("levels/a.csv", "time,tank,volume_m3\n" + "".join(dips))
    stated = [f"2023-{m},tank/5,in_m3,{7000 if m == '08' else 0}" for m in months]
    log = "time,tank,direction,volume_m3\n2023-08-31 09:00,5,in,7000\n"
    result = declared(depot, log, *stated, "2023,tank/5,out_m3,0")
    assert codes(result.blocking()) == blocked
