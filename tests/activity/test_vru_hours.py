from datetime import date

import pytest
from pytest import approx

from tests.support.depots import TWO_YEARS, VRU

KG_PER_HOUR = 900 * 2 / 3 * 0.1 / 1000


def run(depot, header, *lines, settings=VRU):
    depot.settings(TWO_YEARS, settings).log("vru/log.csv", "\n".join([header, *lines, ""]))
    return depot.compute()


def codes(result):
    return {finding["code"] for finding in result["findings"]}


def hours(result):
    return approx(result.kg("gasoline/vru/1") / KG_PER_HOUR)


def test_runs_are_merged_cut_at_new_year_and_true_across_clock_changes(depot):
    result = run(
        depot,
        "start,end",
        "2022-12-31 22:00,2023-01-01 01:00",
        "2023-02-01 08:00,2023-02-01 12:00",
        "2023-02-01 09:00,2023-02-01 10:00",
        "2023-02-01 11:00,2023-02-01 13:00",
        "2023-03-26 01:00,2023-03-26 04:00",
        "2023-10-28 23:00,2023-10-29 04:00",
        "2023-12-31 23:00,2024-01-01 02:30",
    )
    assert hours(result) == 1 + 5 + 2 + 6 + 1
    assert hours(depot.compute(2024)) == 2.5


def test_states_hold_until_they_change(depot):
    states = [
        "06:00,off",
        "08:00,on",
        "09:00,on",
        "10:00,on",
        "10:00,off",
        "11:00,off",
        "12:00,off",
    ]
    assert hours(run(depot, "time,state", *(f"2023-02-01 {state}" for state in states))) == 3


def test_a_run_that_is_never_switched_off_counts_to_the_last_day_and_warns(depot):
    run(depot, "time,state", "2023-02-01 12:00,on")
    result = depot.compute(as_of=date(2023, 2, 3))
    assert hours(result) == 60
    assert result.found("vru-long-run")[0]["line"] == 2
    assert depot.compute(2024).found("no-vru-hours")


def test_logged_sums_and_more_hours_than_have_passed(depot):
    assert (
        hours(run(depot, "time,hours", "2023-01-31,100", "2023-12-31,50.5", "2024-01-01,9"))
        == 150.5
    )
    assert run(depot, "time,hours", "2023-01-31,5000", "2023-02-28,5100")["status"] == "incomplete"


def test_a_meter_step_across_new_year_is_split_by_time(depot):
    result = run(
        depot,
        "time,meter_h",
        "2023-01-01 00:00,100",
        "2023-12-31 00:00,900",
        "2024-01-04 00:00,940",
    )
    assert hours(result) == 810
    assert hours(depot.compute(2024)) == 30


@pytest.mark.parametrize(
    ("readings", "expected_h", "warns"),
    [
        ([65520, 65530, 4, 14], 30, False),
        ([99980, 99995, 5, 10], 30, False),
        ([500, 510, 0, 530], 30, False),
        ([500, 510, 0, 0, 540], 40, False),
        ([500, 510, 88888, 530], 30, False),
        ([500, 510, 4, 14], 24, True),
        ([500, 510, 0, 10], 20, True),
        ([500, 510, 510, 510, 550], 50, True),
        ([500, 510, 20000, 20010], 10 + 24 + 10, True),
        ([500, 510, 300, 310], 10 + 24 + 10, True),
    ],
    ids=[
        "wraps-16-bit",
        "wraps-5-digits",
        "drops",
        "drops-twice",
        "spikes",
        "reset",
        "reset-to-0",
        "sticks",
        "replaced-up",
        "replaced-down",
    ],
)
def test_daily_readings_of_a_faulty_meter(depot, readings, expected_h, warns):
    lines = (f"2023-05-{day:02} 06:00,{value}" for day, value in enumerate(readings, start=1))
    result = run(depot, "time,meter_h", *lines)
    assert hours(result) == expected_h
    assert bool(result.found("vru-meter-jump")) == warns
    assert result.found("vru-meter-gap")


def test_a_coarse_meter_that_is_read_often_loses_nothing(depot):
    lines = (f"2023-05-01 {m // 60:02}:{m % 60:02},{700 + m // 60}" for m in range(0, 601, 10))
    result = run(depot, "time,meter_h", *lines)
    assert (hours(result), result.found("vru-meter-jump")) == (10, [])


def test_two_logs_of_the_same_time_do_not_count_twice(depot):
    depot.log("vru/meter.csv", "time,meter_h\n2023-05-01 08:00,100\n2023-05-02 12:00,108\n")
    result = run(
        depot, "start,end", "2023-05-01 08:00,2023-05-01 12:00", "2023-05-02 08:00,2023-05-02 12:00"
    )
    assert hours(result) == 8
    assert result.found("vru-logs-overlap")[0]["severity"] == "warning"


def test_capacity_changes_by_period_and_the_latest_measurement_holds_all_year(depot):
    settings = VRU.replace(
        "0.8 }]",
        "0.8 }, { date = 2023-11-01, voc_g_m3 = 0.2 }, { date = 2024-01-01, voc_g_m3 = 9 }]",
    )
    settings += "changes = [{ from = 2023-07-01, capacity_m3_h = 300 }]\n"
    result = run(depot, "start,end", "2023-06-30 20:00,2023-07-01 06:00", settings=settings)
    outlet_m3 = (4 * 900 + 6 * 300) * 2 / 3
    assert result.kg("gasoline/vru/1") == approx(outlet_m3 * 0.2e-3)
    assert result["lines"][0]["benzene_kg"] == approx(outlet_m3 * 0.8e-6)


def test_hours_of_a_retired_unit_are_not_dropped_in_silence(depot):
    result = run(
        depot, "time,hours", "2023-01-31,10", "2023-09-30,5", settings=VRU + "until = 2023-06-30\n"
    )
    assert (hours(result), result["status"]) == (10, "incomplete")
    assert depot.compute(2024)["lines"] == []


@pytest.mark.parametrize(
    ("readings", "expected_h"),
    [
        ({"01-01": 6000, "02-01": 6100, "03-01": 50, "12-31": 200}, 100 + 50 + 150),
        ({"01-01": 8000, "04-01": 8500, "07-01": 300, "12-31": 900}, 500 + 300 + 600),
        ({"01-01": 5000, "03-01": 5200, "12-31": 0}, 200),
        ({"01-01": 9300, "04-01": 9800, "07-01": 300, "12-31": 900}, 500 + 500 + 600),
    ],
    ids=["reset-below-6553.6", "reset-below-10000", "ends-in-0", "wraps-at-its-pace"],
)
def test_a_fall_between_rare_readings_is_no_silent_wrap(depot, readings, expected_h):
    result = run(depot, "time,meter_h", *(f"2023-{day},{value}" for day, value in readings.items()))
    assert hours(result) == expected_h
    assert result.found("vru-meter-jump")[0]["line"] == 4


def test_the_old_and_the_new_meter_are_read_on_one_day(depot):
    readings = ["01-01,5000", "06-01,5500", "06-01,12", "08-01,212", "12-31,712"]
    assert hours(run(depot, "time,meter_h", *(f"2023-{r}" for r in readings))) == 500 + 700


def test_a_day_with_200_hours_warns(depot):
    result = run(depot, "time,hours", "2023-01-01,10", "2023-01-02,200", "2023-01-03,7")
    assert [finding["line"] for finding in result.found("vru-long-run")] == [3]


def test_a_run_that_is_going_at_the_export_holds_until_its_end_is_known(depot):
    ended, going = "2023-02-01 08:00,2023-02-01 10:00", "2023-02-01 12:00,"
    run(depot, "start,end", ended, going)
    result = depot.compute(as_of=date(2023, 2, 3))
    assert (hours(result), result["status"]) == (2 + 60, "provisional")
    assert result.found("vru-long-run")[0]["line"] == 3

    later = "start,end\n2023-02-01 20:00,2023-02-01 21:00\n"
    result = depot.log("vru/later.csv", later).compute()
    assert (hours(result), len(result.found("vru-long-run"))) == (2 + 8 + 1, 1)

    result = depot.log("vru/later.csv", later + going + "2023-02-01 15:00\n").compute()
    assert (hours(result), codes(result)) == (2 + 3 + 1, {"equipment-missing"})

    result = run(depot, "start,end", ended, going + "2023-02-01 15:00")
    assert (hours(result), codes(result)) == (2 + 3 + 1, {"equipment-missing"})


def test_an_impossible_jump_after_months_blocks(depot):
    result = run(depot, "time,meter_h", "2023-01-01,100", "2023-07-01,900", "2023-12-31,61000")
    assert result.found("vru-meter-jump")[0]["severity"] == "blocking"
