"""Honest ways of keeping the books, each beside the accident that looks like it."""

from datetime import date, timedelta

import pytest
from pytest import approx

from tests.support.bookkeeping import (
    FRENCH_TANKS,
    LIKE_TANKS,
    UNLIKE_TANKS,
    Move,
    dips,
    in_turn,
    journal,
    monthly_sums,
    without,
)
from tests.support.busy_depot import ONE_TANK, TWO_TANKS, days, idle, only_blocking, rows, with_log
from tests.support.depots import HEAD, KG_PER_M3, MOVEMENTS, STANDING_KG, TWO_YEARS
from tests.support.french_depot import FRANCE, FUEL, LOADS, RACK
from tests.support.totals import FIXED_KG_PER_M3, tank

MOVES = in_turn()
MONTH_ENDS = [day for day in days() if (day + timedelta(1)).day == 1]
GROUP = '[[tank_groups]]\nid = "A"\ntanks = ["1", "2", "3"]\n'
_CODES = {"log-gap", "stock-mismatch", "implausible-records", "net-flow-exceeds-tank"}
_CODES |= {"conflicting-records", "open-question", "probable-duplicates", "movement-exceeds-tank"}


def declared(depot, log, settings=LIKE_TANKS, year=2023):
    return depot.settings(settings).log("throughput/a.csv", log).draft(year)


def doubts(result):
    found = (f for f in result["findings"] if f["code"] in _CODES and f["severity"] != "note")
    return [(f["code"], f["severity"]) for f in found]


def inflow_m3(result, name="5"):
    return approx((result.kg(f"gasoline/tank/{name}") - STANDING_KG) / KG_PER_M3, abs=1)


@pytest.mark.parametrize(
    ("written", "settings"),
    [(journal, LIKE_TANKS), (journal, FRENCH_TANKS), (monthly_sums, LIKE_TANKS)],
)
def test_tanks_in_turn_rest_but_a_lost_turn_is_a_gap(depot, written, settings):
    assert doubts(declared(depot, written(MOVES), settings)) == []
    lost = without(MOVES, (5, 6, 7, 8, 9), "2")
    assert ("log-gap", "blocking") in doubts(declared(depot, written(lost), settings))


@pytest.mark.parametrize(("month", "name"), [(6, "2"), (7, "2")], ids=["deliveries", "receipts"])
def test_a_lost_month_among_the_sums_of_tanks_in_turn(depot, month, name):
    moves = in_turn(2)
    assert doubts(declared(depot, monthly_sums(moves))) == []
    assert declared(depot, monthly_sums(without(moves, [month], name))).blocking()


def test_a_months_gain_and_loss_is_not_its_sum(depot):
    moves = [Move(d, "5", m3) for d in MONTH_ENDS for m3 in (9000 + d.month, -9000)]
    moves = [*without(moves, [6], "5"), Move(date(2023, 6, 30), "5", 20)]
    moves.append(Move(date(2023, 6, 30), "5", -3))
    only_blocking(declared(depot, monthly_sums(moves), ONE_TANK), "log-gap")


def side_by_side(resting=()):
    """Tank 3 has a third of the flow, except in the months in which the others take it over."""
    return [
        Move(day, name, m3 * (1.5 if day.month in resting else 1))
        for day in days()
        for name in ("12" if day.month in resting else "123")
        for m3 in (-300, *([2100] if day.weekday() == 0 else []))
    ]


def test_a_month_lost_beside_a_long_rest(depot):
    moves = side_by_side(resting=range(3, 9))
    assert doubts(declared(depot, journal(moves))) == []
    only_blocking(declared(depot, journal(without(moves, [9], "3"))), "log-gap")


def test_small_rows_do_not_show_that_the_other_direction_goes_on(depot):
    moves = without(side_by_side(), (6, 7, 8), "1") + RETURNS + WATER
    only_blocking(declared(depot, journal(moves)), "log-gap")


def test_tanks_in_turn_over_new_year(depot):
    log, settings = (
        journal(in_turn(2, last=date(2024, 12, 31))),
        LIKE_TANKS.replace(HEAD, TWO_YEARS),
    )
    assert [doubts(declared(depot, log, settings, year)) for year in (2023, 2024)] == [[], []]


def test_a_gap_gives_each_tanks_own_days_and_stating_them_settles_it(depot):
    settings = TWO_TANKS + tank("7")
    logs = rows(days(without=[3, 4, 5])), rows(days(without=[4, 5, 6, 3]), "6"), rows(days(), "7")
    gap = only_blocking(with_log(depot, *logs, settings=settings).draft(), "log-gap")
    assert gap["idle_days"] == [
        {"subject": "tank/5", "from": "2023-03-01", "until": "2023-05-31"},
        {"subject": "tank/6", "from": "2023-03-01", "until": "2023-06-30"},
    ]
    assert "tank 5 (2023-03-01 to 2023-05-31); tank 6 (2023-03-01 to 2023-06-30)" in gap["message"]
    stated = "".join(idle(*each.values()) for each in gap["idle_days"])
    assert doubts(with_log(depot, *logs, settings=settings + stated).draft()) == []


def test_a_gap_in_one_direction_offers_a_total_and_no_standstill(depot):
    logs = rows(days(last="2023-03-31"), directions=["in"]), rows(days(), directions=["out"])
    gap = only_blocking(with_log(depot, *logs).draft(), "log-gap")
    assert ("logs/totals" in gap["message"], "[[idle]]" in gap["message"]) == (True, False)
    assert "idle_days" not in gap


@pytest.mark.parametrize(
    ("still", "jump_l", "heading", "is_gap"),
    [
        ((6, 7), 0, "Endbestand [l]", False),
        ((6, 7), 900_000, "Endbestand [l]", True),
        ((6, 7), 0, "Auftrag", True),
        ((11, 12), 0, "Endbestand [l]", True),
    ],
    ids=["joins up", "jumps", "no stock", "abandoned"],
)
def test_a_stock_cards_zeros(depot, still, jump_l, heading, is_gap):
    card, stock_l = f"Datum;Tank;Eingang [l];Ausgang [l];{heading}\n", 5_000_000
    for n, day in enumerate(days()):
        moved_l = (
            (0, 0) if day.month in still else (1_000_000 * (n % 2), 480_000 + n * 37 % 41 * 1000)
        )
        stock_l += moved_l[0] - moved_l[1] + jump_l * (day == date(2023, 8, 1))
        card += f"{day};5;{moved_l[0]};{moved_l[1]};{stock_l}\n"
    assert doubts(declared(depot, card, ONE_TANK)) == [("log-gap", "blocking")] * is_gap


def test_a_daily_report_of_zeros_is_a_gap_and_a_monthly_sum_of_zero_is_none(depot):
    daily = (
        f"{d},5,{way},{(d.month != 7) * m3}\n"
        for d in days()
        for way, m3 in (("in", 501), ("out", 500))
    )
    only_blocking(with_log(depot, *daily).draft(), "log-gap")
    sums = (
        f"2023-{m:02},5,{way},{(m != 7) * 9000}\n" for m in range(1, 13) for way in ("in", "out")
    )
    assert doubts(with_log(depot, *sums).draft()) == []


BARGE = "2023-03-01 08:00,5,in,600,17", "2023-03-01 11:00,6,in,400,17"


@pytest.mark.parametrize(
    ("files", "counted_m3", "conflicts"),
    [
        ([BARGE], 600, 0),
        ([BARGE[:1], BARGE], 600, 0),
        ([[f"2023-03-01 08:00,5,in,{m3},17" for m3 in (100, 230, 270)]], 600, 0),
        ([["2022-03-01 08:00,5,in,70,17"], BARGE], 600, 0),
        ([["2023-03-01 08:00,5,in,1000,17"], BARGE], 1000, 2),
        ([[*BARGE, "2023-03-01 08:00,5,in,60,17"]], 660, 1),
    ],
    ids=["two tanks", "cut export", "three owners", "next year", "other file", "corrected"],
)
def test_the_rows_of_one_document(depot, files, counted_m3, conflicts):
    for name, lines in zip("ab", files, strict=False):
        depot.log(f"throughput/{name}.csv", "\n".join([MOVEMENTS.strip() + ",id", *lines, ""]))
    result = depot.settings(TWO_TANKS).draft()
    assert (inflow_m3(result), len(result.found("conflicting-records"))) == (counted_m3, conflicts)


def test_an_owner_with_half_of_each_cargo_is_no_subtotal(depot):
    log = "Datum;Beleg-Nr.;Tank;Richtung;Menge [m3];Eigentümer\n" + "".join(
        f"{day} 08:00;{day.month};5;Ein;{tenths * day.month};{owner}\n"
        for day in MONTH_ENDS
        for owner, tenths in (("Alpha", 5), ("Beta", 3), ("Gamma", 2))
    )
    result = declared(depot, log, ONE_TANK)
    assert (inflow_m3(result), result.found("open-question")) == (780, [])


def test_barges_into_two_tanks_of_a_group_are_no_corrections(depot):
    log = MOVEMENTS.strip() + ",id\n"
    for n, day in enumerate(days()):
        log += f"{day} 17:00,A,out,{290 + n % 21},S{n}\n"
        log += "".join(f"{day} 06:00,A,in,{m3},B{n}\n" for m3 in (1200, 900) if n % 7 == 0)
    assert doubts(declared(depot, log, LIKE_TANKS + GROUP)) == []


def test_a_transfers_legs_in_the_files_of_two_tanks(depot):
    for name, way in (("5", "in"), ("6", "out")):
        legs = (f"{day} 08:00,{name},{way},100,{day.month}\n" for day in MONTH_ENDS)
        depot.log(f"throughput/{name}.csv", MOVEMENTS.strip() + ",id\n" + "".join(legs))
    result = depot.settings(TWO_TANKS).draft()
    assert (inflow_m3(result), result.found("conflicting-records")) == (1200, [])


RETURNS = [Move(day, "1", 0.7) for day in days()]
WATER = [Move(day, name, -0.2) for day in days(every=7) for name in "123"]
GAIN_AND_LOSS = [Move(day, "4", 3 - day.month * 5 % 13 + 0.5) for day in MONTH_ENDS]


@pytest.mark.parametrize("own_file", [False, True])
def test_small_rows_beside_large_ones(depot, own_file):
    depot.log("throughput/b.csv", journal(RETURNS + WATER if own_file else WATER[:1]))
    moves = MOVES + GAIN_AND_LOSS + ([] if own_file else RETURNS + WATER[1:])
    settings = LIKE_TANKS + tank("4") + idle("tank/4", "2023-01-01") * own_file
    assert doubts(declared(depot, journal(moves), settings)) == []


@pytest.mark.parametrize("slips", [lambda m: m.tank == "2", lambda m: m.m3 > 0], ids=["tank", "in"])
def test_a_unit_slip_beside_sound_rows(depot, slips):
    moves = [move._replace(m3=move.m3 / 1000) if slips(move) else move for move in MOVES]
    (finding,) = declared(depot, journal(moves)).found("implausible-records")
    assert finding["severity"] == "blocking"
    lost_m3 = 0.999 * sum(move.m3 for move in MOVES if slips(move) and move.m3 > 0)
    assert finding["voc_kg"] == approx(lost_m3 * KG_PER_M3, rel=0.01)


def test_small_rows_hide_no_gap(depot):
    moves = without(MOVES, (6, 7)) + RETURNS + WATER
    only_blocking(declared(depot, journal(moves)), "log-gap")


def test_samples_at_a_rack_are_no_unit_slip(depot):
    loads = [f"{day} 09:00,R1,fuel,30,10,\n" for day in days() if day.weekday() < 5]
    loads += (f"{day} 1{n}:00,R1,fuel,0.00{n + 1},10,\n" for day in days() for n in range(2))
    depot.settings(FRANCE, FUEL, RACK).log("loading/a.csv", LOADS + "".join(loads))
    assert doubts(depot.draft()) == []


def test_a_row_from_a_tank_to_itself_is_skipped_and_a_transfer_counts(depot):
    log = "Datum;Von Tank;Nach Tank;Menge [m3]\n01.03.2023;T5;05;900\n02.03.2023;T6;T5;400\n"
    result = declared(depot, log, TWO_TANKS)
    assert inflow_m3(result) == 400
    assert "1 row from a tank to itself" in result.found("rows-skipped")[0]["message"]


@pytest.mark.parametrize(("answer", "counted_m3"), [(0, 500), (1, 3500)])
def test_equal_in_and_out_at_one_time_is_asked_and_settled_either_way(depot, answer, counted_m3):
    depot.log("throughput/b.csv", MOVEMENTS + "2023-05-02 10:00,5,out,3000\n")
    log = MOVEMENTS + "2023-03-01 08:00,5,in,500\n2023-05-02 10:00,5,in,3000\n"
    finding = only_blocking(declared(depot, log, ONE_TANK), "open-question")
    assert finding["voc_kg"] == approx(3000 * KG_PER_M3)
    result = depot.settings(ONE_TANK, finding["question"]["answers"][answer]["toml"]).compute()
    assert (inflow_m3(result), doubts(result)) == (counted_m3, [])
    assert len(result.found("rows-skipped")) == 2 * (counted_m3 == 500)


def test_a_regrading_across_midnight_is_asked(depot):
    log = MOVEMENTS + "2023-04-30 23:59,5,out,3000\n2023-05-01 00:00,5,in,3000\n"
    log += "2023-06-05 08:00,5,in,500\n"
    assert only_blocking(declared(depot, log, ONE_TANK), "open-question")["voc_kg"] == approx(
        3000 * KG_PER_M3
    )


def test_one_month_with_equal_sums_is_not_asked(depot):
    moves = [Move(d, "5", m3) for d in MONTH_ENDS for m3 in (9000 + d.month * 7 % 12, -9006)]
    assert doubts(declared(depot, monthly_sums(moves), ONE_TANK)) == []


def test_a_small_equal_pair_only_warns(depot):
    log = MOVEMENTS + "2023-03-01,5,in,500\n2023-05-02,5,in,30\n2023-05-02,5,out,30\n"
    assert doubts(declared(depot, log, ONE_TANK)) == [("open-question", "warning")]


@pytest.mark.parametrize("is_dipped", [False, True])
def test_a_blend_is_suggested_for_a_steady_drift_only(depot, is_dipped):
    moves = in_turn(day_m3=1000, tanks="1234")
    settings = LIKE_TANKS + tank("4")
    if is_dipped:
        depot.log("levels/a.csv", dips(moves, MONTH_ENDS, "1234"))
    blended = [move._replace(m3=move.m3 / 0.9) if move.m3 < 0 else move for move in moves]
    found = declared(depot, journal(blended), settings).found("stock-mismatch")
    assert "blended_share = 0.1" in found[0]["message"]
    stated = settings.replace("paint_factor", "blended_share = 0.1\npaint_factor")
    assert doubts(declared(depot, journal(blended), stated)) == []
    doubled = moves + [m._replace(m3=m.m3 - 1) for m in moves if m.m3 < 0 and m.day.month in (6, 7)]
    found = declared(depot, journal(doubled), settings).found("stock-mismatch")
    assert found
    assert not any("blended_share" in finding["message"] for finding in found)


SOLD_FROM_ONE = [move._replace(tank="1") if move.m3 < 0 else move for move in MOVES]
RECEIVED_IN_ONE = [move._replace(tank="1") if move.m3 > 0 else move for move in MOVES]


@pytest.mark.parametrize("group", ["", GROUP])
def test_rows_on_the_wrong_tank_weigh_what_the_tanks_differ(depot, group):
    result = declared(depot, journal(SOLD_FROM_ONE), LIKE_TANKS + group)
    assert (doubts(result), result.found("stock-mismatch")[0]["voc_kg"]) == ([], 0)
    result = declared(depot, journal(RECEIVED_IN_ONE), UNLIKE_TANKS + group)
    misplaced_m3 = sum(move.m3 for move in MOVES if move.m3 > 0 and move.tank != "1")
    most_kg = misplaced_m3 * (FIXED_KG_PER_M3 - KG_PER_M3)
    assert most_kg / 2 < only_blocking(result, "stock-mismatch")["voc_kg"] <= most_kg


@pytest.mark.parametrize(
    ("harmed", "code"),
    [
        (MOVES, None),
        ([move for move in MOVES if move.m3 < 0], "stock-mismatch"),
        ([move._replace(m3=move.m3 / 1000) for move in MOVES], "implausible-records"),
        (without(MOVES, (6, 7)), "log-gap"),
    ],
    ids=["sound", "no receipts", "unit slip", "gap"],
)
def test_a_groups_books_are_checked_as_a_whole(depot, harmed, code):
    depot.log("levels/a.csv", dips(MOVES, MONTH_ENDS if code is None else MONTH_ENDS[:1]))
    log = journal(move._replace(tank="A") for move in harmed)
    assert doubts(declared(depot, log, LIKE_TANKS + GROUP)) == (
        [(code, "blocking")] if code else []
    )


@pytest.mark.parametrize("written", [journal, monthly_sums])
@pytest.mark.parametrize("dipped", [MONTH_ENDS, days()], ids=["monthly", "daily"])
def test_dips_witness_the_stock(depot, written, dipped):
    depot.log("levels/a.csv", dips(MOVES, dipped))
    assert doubts(declared(depot, written(MOVES), UNLIKE_TANKS)) == []
    barges = [move for move in MOVES if move.tank == "2" and move.m3 > 0][6:8]
    result = declared(depot, written([m for m in MOVES if m not in barges]), UNLIKE_TANKS)
    finding, lost_m3 = only_blocking(result, "stock-mismatch"), sum(move.m3 for move in barges)
    assert finding["subject"] == "tank/2"
    assert finding["voc_kg"] == approx(lost_m3 * FIXED_KG_PER_M3, rel=0.5)


def test_equal_monthly_dips_settle_no_gap(depot):
    depot.log("levels/a.csv", dips([], MONTH_ENDS, "5").replace("8000", "8003", 1))
    only_blocking(with_log(depot, rows(days(without=[6, 7, 8]))).draft(), "log-gap")


def test_a_groups_rows_on_one_of_its_tanks_are_no_wrong_unit(depot):
    moves = side_by_side()
    depot.log("levels/a.csv", dips(moves, days()))
    log = journal(move._replace(tank="1", m3=3 * move.m3) for move in moves if move.tank == "1")
    assert doubts(declared(depot, log, LIKE_TANKS + GROUP)) == []


def test_levels_that_fit_a_product_but_not_its_tanks(depot):
    depot.log("levels/a.csv", dips(MOVES, days()))
    result = declared(depot, journal(SOLD_FROM_ONE))
    assert doubts(result) == []
    assert "completeness.levels_fit_together" in [f["message_key"] for f in result["findings"]]
