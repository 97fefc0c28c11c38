from datetime import date

import pytest

from pipelines._core.errors import UserError
from tests.support.busy_depot import (
    ONE_TANK,
    TWO_TANKS,
    days,
    idle,
    only_blocking,
    rows,
    waiver,
    warnings,
    with_log,
)
from tests.support.depots import (
    HEAD,
    HOT_DAYS,
    KG_PER_M3,
    STANDING_KG,
    TANK,
    TWO_YEARS,
    VRU,
)
from tests.support.french_depot import FRANCE, FUEL, LOADS, RACK


def statuses(result, row_id):
    (row,) = [row for row in result["coverage"] if row["id"] == row_id]
    return row["status"]


def test_a_missing_month_is_one_finding_with_its_days_and_kg(depot):
    logged = days(without=[7])
    result = with_log(depot, rows(logged), rows(logged, "6"), settings=TWO_TANKS).draft()
    finding = only_blocking(result, "log-gap")
    assert (finding["subject"], warnings(result)) == ("throughput", [])
    assert finding["voc_kg"] == pytest.approx(2 * 31 * 500 * KG_PER_M3)
    assert "tanks 5, 6 on 31 days: 2023-07-01 to 2023-07-31" in finding["message"]
    assert statuses(result, "tank/6 in") == ["logged"] * 6 + ["gap"] + ["logged"] * 5


@pytest.mark.parametrize(
    "logged", [days(last="2023-03-31"), days("2023-07-01"), days(every=7, without=[5])]
)
def test_one_tank_that_is_silent_is_named(depot, logged):
    result = with_log(
        depot, rows(days(), volume_m3=50), rows(logged, "6"), settings=TWO_TANKS
    ).draft()
    assert only_blocking(result, "log-gap")["subject"] == "tank/6"


def test_receipts_that_stop_are_a_gap_and_no_second_finding_on_the_stock(depot):
    receipts = rows(days(last="2023-03-31"), directions=["in"])
    result = with_log(depot, receipts, rows(days(), directions=["out"])).draft()
    assert "tank 5 (receipts)" in only_blocking(result, "log-gap")["message"]
    assert warnings(result) == []


def test_a_pause_in_the_receipts_that_the_stock_accounts_for_is_no_gap(depot):
    # 6 000 m³ are drawn down in June. A month of the usual receipts more would not fit the tank.
    june = rows(days("2023-06-01", "2023-06-30"), directions=["out"], volume_m3=200)
    assert with_log(depot, rows(days(without=[6]), volume_m3=900), june).draft().blocking() == []


@pytest.mark.parametrize(("volume_m3", "severity"), [(18, "blocking"), (10, "warning")])
def test_the_share_of_the_total_decides(depot, volume_m3, severity):
    # With 18 or 10 m³ a day, July is 8.3 kg of 641, or 4.6 kg of 601.
    logged = rows(days(every=2, without=[7]), volume_m3=2 * volume_m3)
    (finding,) = with_log(depot, logged).draft().found("log-gap")
    assert finding["severity"] == severity


def test_a_small_gap_blocks_where_it_could_turn_a_limit(depot):
    logged = rows(days(every=2, without=[7]), volume_m3=20)
    total_kg = with_log(depot, logged).draft()["total_voc_kg"]
    result = with_log(
        depot, logged, settings=f"{ONE_TANK}[limits]\nvoc_kg_a = {total_kg + 1}\n"
    ).draft()
    assert "Permit: VOC a year" in only_blocking(result, "log-gap")["message"]


def test_small_gaps_block_once_they_add_up(depot):
    own = [
        rows(days(every=2, without=[month]), tank, volume_m3=36)
        for month, tank in ((3, "5"), (8, "6"))
    ]
    found = with_log(depot, *own, settings=TWO_TANKS).draft().found("log-gap")
    assert [finding["severity"] for finding in found] == ["blocking", "warning"]


@pytest.mark.parametrize(
    "logged",
    [days("2023-01-09", "2023-12-20"), days(every=120), days("2023-01-15", every=30)],
    ids=["holidays", "reserve", "monthly"],
)
def test_ordinary_silences_raise_nothing(depot, logged):
    result = with_log(depot, rows(logged)).draft()
    assert (result["status"], warnings(result)) == ("complete", [])


@pytest.mark.parametrize("without", [[], [7]])
def test_a_monthly_sum_covers_its_month(depot, without):
    months = [month for month in range(1, 13) if month not in without]
    result = with_log(
        depot, *(f"2023-{m:02},5,{way},15000\n" for m in months for way in ("in", "out"))
    ).draft()
    assert [f["code"] for f in result.blocking()] + warnings(result) == ["log-gap"] * len(without)
    assert statuses(result, "tank/5 in").count("summed") == len(months)


def test_stated_idle_time_closes_the_gap_and_is_printed(depot):
    result = with_log(
        depot, rows(days(last="2023-03-31")), settings=ONE_TANK + idle("tank/5", "2023-04-01")
    ).draft()
    assert (result["status"], warnings(result)) == ("complete", [])
    assert result.found("idle-stated")[0]["message"].endswith(
        "2023-04-01 to 2023-12-31. Reason: overhaul"
    )
    assert statuses(result, "tank/5 out") == ["logged"] * 3 + ["idle"] * 9


def test_a_site_that_is_idle_all_year_needs_no_logs(depot):
    result = depot.settings(ONE_TANK, VRU, idle("site", "2023-01-01")).draft()
    assert (result["status"], result["total_voc_kg"]) == ("complete", pytest.approx(STANDING_KG))


def test_rows_in_idle_time_count_and_warn(depot):
    result = with_log(depot, rows(days()), settings=ONE_TANK + idle("site", "2023-12-30")).draft()
    assert (
        "2023-12-30 to 2023-12-31. They were counted"
        in result.found("implausible-records")[0]["message"]
    )
    assert result["total_voc_kg"] == pytest.approx(STANDING_KG + 365 * 500 * KG_PER_M3)


def test_idle_must_name_equipment_of_the_site(depot):
    with pytest.raises(UserError, match=r"line \d+: idle\[0\].subject.*Did you mean 'tank/5'"):
        depot.settings(ONE_TANK, idle("Tank 5", "2023-01-01")).draft()


def test_a_waiver_of_the_missing_month_still_holds(depot):
    settings = ONE_TANK + waiver("missing-month", 'subject = "throughput"')
    result = with_log(depot, rows(days(without=[7])), settings=settings).draft()
    assert (result["status"], warnings(result), result.found("log-gap")[0]["waived"]) == (
        "complete",
        [],
        True,
    )


@pytest.mark.parametrize(("without", "status"), [([8, 9], "provisional"), ([3], "incomplete")])
def test_in_a_running_year_only_a_closed_gap_blocks(depot, without, status):
    with_log(
        depot,
        rows(days(last="2023-09-30")),
        rows(days(last="2023-09-30", without=without), "6"),
        settings=TWO_TANKS,
    )
    result = depot.compute(as_of=date(2023, 9, 30))
    assert (result["status"], len(result.found("log-gap"))) == (status, 1)


@pytest.mark.parametrize(
    ("as_of", "is_late"), [(date(2023, 9, 5), False), (date(2023, 9, 10), True)]
)
def test_a_monthly_export_is_not_late_within_its_month(depot, as_of, is_late):
    result = with_log(depot, rows(days(last="2023-07-31"))).compute(as_of=as_of)
    assert warnings(result) == ["log-stopped"] * is_late


@pytest.mark.parametrize(("every", "code"), [(7, "log-gap"), (150, "tank-without-movements")])
def test_a_tank_without_rows_blocks_only_if_it_was_busy_the_year_before(depot, every, code):
    both_years = rows(days(last="2024-12-31"))
    settings = TWO_TANKS.replace(HEAD, TWO_YEARS)
    result = with_log(depot, both_years, rows(days(every=every), "6"), settings=settings).draft(
        2024
    )
    assert [f["code"] for f in result.blocking()] + warnings(result) == [code]
    assert result.found(code)[0]["subject"] == "tank/6"
    assert result["status"] == ("incomplete" if code == "log-gap" else "complete")


def test_a_rack_log_that_ends_in_march(depot):
    loads = "".join(f"{day} 09:00,R1,fuel,30,10,\n" for day in days(last="2023-03-31"))
    result = depot.settings(FRANCE, FUEL, RACK).log("loading/a.csv", LOADS + loads).draft()
    finding = only_blocking(result, "log-gap")
    assert finding["voc_kg"] == pytest.approx(result["total_voc_kg"] * 275 / 90)


def test_one_lane_stops_while_the_other_goes_on(depot):
    depot.settings(FRANCE, FUEL, RACK)
    for lane, last in ((1, "2023-12-31"), (2, "2023-05-31")):
        loads = "".join(
            f"{day} {4 * lane + 3:02}:{day.day * lane % 60:02},R1,fuel,30,10,\n"
            for day in days(last=last)
        )
        depot.log(f"loading/lane-{lane}.csv", LOADS + loads)
    assert only_blocking(depot.draft(), "log-gap")["file"] == "loading/lane-2.csv"


def test_a_vru_log_that_stops(depot):
    runs = "".join(f"{day} 06:00,{day} 16:00\n" for day in days(last="2023-01-31"))
    with_log(depot, rows(days(), volume_m3=20), settings=ONE_TANK + VRU).log(
        "vru/a.csv", "start,end\n" + runs
    )
    finding = only_blocking(depot.draft(), "log-gap")
    assert (finding["subject"], finding["voc_kg"]) == (
        "vru/1",
        pytest.approx(3340 * 900 * 2 / 3 * 0.1 / 1000),
    )


def test_an_unread_file_is_not_reported_again_as_a_gap(depot):
    with_log(depot, rows(days(last="2023-06-30"))).log("throughput/b.xlsx", b"PK\x03\x04 cut")
    only_blocking(depot.draft(), "unreadable-file")


def test_a_waiver_that_takes_many_rows_is_pointed_out_and_leaves_their_gap(depot):
    rejected = rows(days("2023-12-01"), "99")
    result = with_log(
        depot, rows(days(last="2023-11-30")), rejected, settings=ONE_TANK + waiver("rejected-row")
    ).draft()
    only_blocking(result, "log-gap")
    assert "accepts 62 rejected rows" in (message := result.found("broad-waiver")[0]["message"])
    assert "about 31,000 m³" in message


def test_an_export_of_zero_rows_is_a_gap(depot):
    logged = rows(days(every=2), volume_m3=lambda day: 0 if day.month in (6, 7) else 500)
    assert only_blocking(with_log(depot, logged).draft(), "log-gap")["subject"] == "tank/5"


def test_quarterly_sums_cover_their_quarters(depot):
    ends = ("03-31", "06-30", "09-30", "12-31")
    flows = "".join(f"2023-{end},5,{way},40000\n" for end in ends for way in ("in", "out"))
    with_log(depot, flows, settings=ONE_TANK + VRU)
    depot.log("vru/a.csv", "time,hours\n" + "".join(f"2023-{end},600\n" for end in ends))
    result = depot.draft()
    assert (result["status"], statuses(result, "tank/5 in")) == ("complete", ["summed"] * 12)


def test_a_waiver_that_names_one_gap_accepts_no_other(depot):
    settings = ONE_TANK + waiver("log-gap", 'row = "2023-07-01/2023-07-31"')
    assert with_log(depot, rows(days(without=[7])), settings=settings).draft().blocking() == []
    assert with_log(depot, rows(days(without=[3, 7])), settings=settings).draft().blocking()


def test_the_warehouse_has_each_months_coverage(depot):
    with_log(depot, rows(days(without=[7]))).publish()
    assert depot.query(
        "SELECT month, status, record_days FROM coverage"
        " WHERE subject = 'tank/5' AND direction = 'in' AND month IN (2, 7) ORDER BY month"
    ) == [(2, "logged", 28), (7, "gap", 0)]


@pytest.mark.parametrize("without", [[], [7]])
def test_tanks_that_are_all_served_in_each_months_first_week(depot, without):
    tanks = range(1, 9)
    settings = HEAD + HOT_DAYS + "".join(TANK.replace('"5"', f'"{n}"') for n in tanks)
    logs = [rows([day for day in days(without=without) if day.day == n], str(n)) for n in tanks]
    result = with_log(depot, *logs, settings=settings).draft()
    assert len(result.found("log-gap")) == len(without)


def test_a_gap_in_a_line_that_is_not_known_is_not_called_harmless(depot):
    result = with_log(depot, rows(days(without=[7])), settings=HEAD + TANK).draft()
    (finding,) = result.found("log-gap")
    assert (finding["severity"], finding["voc_kg"]) == ("blocking", None)


def test_monthly_sums_may_leave_out_a_direction_without_movements(depot):
    sums = [f"2023-{m:02},5,out,500\n" for m in range(1, 13)]
    sums += [f"2023-{m:02},5,in,600\n" for m in range(1, 13) if m not in (6, 11)]
    assert with_log(depot, *sums).draft().blocking() == []


@pytest.mark.parametrize(("stray_days", "silent_days"), [((5, 15, 25), 45), (range(1, 32, 4), 0)])
def test_a_few_stray_days_do_not_hide_a_gap_in_a_daily_log(depot, stray_days, silent_days):
    logged = [day for day in days() if day.month not in (6, 7) or day.day in stray_days]
    found = with_log(depot, rows(logged)).draft().blocking()
    # From 6 June to 24 July, less four days with rows.
    assert [f"{silent_days} days" in each["message"] for each in found] == [True] * bool(
        silent_days
    )
