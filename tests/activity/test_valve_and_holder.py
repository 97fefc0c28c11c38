from datetime import datetime, timedelta

import pytest
from pytest import approx

from tests.support.depots import HEAD, HOLDER, HOT_DAYS, NO_VRU, ONE_INFLOW, STANDING_KG, TANK

RECORD = "time,pressure_mbar,fill_pct\n"


def test_gas_volume_is_the_events_own_or_the_holders_or_a_full_holder(depot):
    depot.settings(HEAD, NO_VRU, HOLDER)
    depot.log(
        "gas_holder/a.csv",
        RECORD
        + "2023-07-01 14:00,9,10\n2023-07-01 14:30,9,50\n2023-07-01 14:50,9,\n2023-07-01 15:01,9,90\n",
    )
    events = "time,gas_volume_m3\n2023-07-01 14:40,1014\n2023-07-01 15:00,\n2023-07-01 16:02,\n"
    result = depot.log("valve_events/a.csv", events).compute()
    assert result.kg("gasoline/safety-valve") == approx((1014 + 5700 + 7200) / 1014)
    assert [f["line"] for f in result.found("valve-volume-assumed")] == [4]


def test_each_run_of_high_readings_without_an_event_is_reported_but_not_added(depot):
    readings = [
        ("10:00", 18),
        ("10:10", 19),
        ("10:20", 9),
        ("10:30", 18.5),
        ("11:30", 9),
        ("12:50", 18),
        ("13:00", 18),
        ("13:10", 17.9),
        ("15:00", 20),
    ]
    depot.settings(HEAD, NO_VRU, HOLDER)
    depot.log("gas_holder/a.csv", RECORD + "".join(f"2023-07-01 {t},{p},50\n" for t, p in readings))
    result = depot.log("valve_events/a.csv", "time\n2023-07-01 13:15\n2023-07-01 15:16\n").compute()
    together, *peaks = result.found("unlogged-valve-opening")
    assert [peak["line"] for peak in peaks] == [2, 5, 10]
    assert peaks[0]["voc_kg"] == approx(5700 / 1014)
    assert result.kg("gasoline/safety-valve") == approx(2 * 5700 / 1014)
    assert (result.blocking(), together["voc_kg"]) == ([together], approx(3 * 5700 / 1014))


@pytest.mark.parametrize(
    ("count", "limit_kg", "status"),
    [(1, 9000, "complete"), (2, 9000, "incomplete"), (1, STANDING_KG + 16, "incomplete")],
)
def test_a_years_unlogged_openings_are_weighed_together(depot, count, limit_kg, status):
    # Each adds 4.4 kg to about 570.
    limit = f"[limits]\nvoc_kg_a = {limit_kg}\n"
    depot.settings(HEAD, NO_VRU, HOT_DAYS, TANK, HOLDER, limit).log("throughput/a.csv", ONE_INFLOW)
    peaks = "".join(
        f"2023-07-0{n + 1} 10:00,19,10\n2023-07-0{n + 1} 11:00,9,10\n" for n in range(count)
    )
    result = depot.log("gas_holder/a.csv", RECORD + peaks).draft()
    assert result["status"] == status
    assert len(result.found("unlogged-valve-opening")) == count + (status == "incomplete")


def test_an_opening_whose_volume_nobody_gives_is_a_hole(depot):
    result = depot.settings(HEAD).log("valve_events/a.csv", "time\n2023-07-01 13:15\n").compute()
    assert (result.kg("gasoline/safety-valve"), result["status"]) == (None, "incomplete")


def hourly(pressure_at, skip=range(0)):
    start = datetime(2023, 1, 1)
    hours = (h for h in range(8760) if h not in skip)
    return RECORD + "".join(
        f"{start + timedelta(hours=h):%Y-%m-%dT%H:%M}+01:00,{pressure_at(h)},50\n" for h in hours
    )


def test_gaps_and_a_stuck_sensor(depot):
    depot.settings(HEAD, NO_VRU, HOLDER)
    sound = depot.log("gas_holder/a.csv", hourly(lambda h: 8 + h % 3)).compute()
    assert {f["code"] for f in sound["findings"] if f["subject"] == "gas-holder"} == set()
    faulty = hourly(lambda h: 7.5 if 500 <= h < 600 else 8 + h % 3, skip=range(48, 95))
    result = depot.log("gas_holder/a.csv", faulty).compute()
    assert f"{48 + 101}.0 h" in result.found("gas-holder-gap")[0]["message"]
    assert "7.5 mbar" in result.found("stuck-sensor")[0]["message"]


@pytest.mark.parametrize(
    ("shown", "said"),
    [
        (lambda h: 0, "is exactly 0"),
        (lambda h: 327.67, "exactly 327.7 mbar"),
        (lambda h: round(12 - (h - 500) / 50, 1), "straight line"),
        (lambda h: 80 + 10 * (h % 3), "another unit"),
    ],
)
def test_a_faulty_pressure_is_a_gap(depot, shown, said):
    log = hourly(lambda h: shown(h) if 500 <= h < 700 else 8 + h % 3)
    result = depot.settings(HEAD, NO_VRU, HOLDER).log("gas_holder/a.csv", log).draft()
    assert said in result.found("stuck-sensor")[0]["message"]
    assert "1 gap; the longest from 2023-01-21" in result.found("gas-holder-gap")[0]["message"]


def test_a_holder_without_records_or_monitoring_warns(depot):
    result = depot.settings(HEAD, NO_VRU, HOLDER.replace("true", "false")).compute()
    assert result["gas_holder"] == {
        "records": 0,
        "min_pressure_mbar": None,
        "max_pressure_mbar": None,
    }
    assert result.found("gas-holder-gap")
    assert result.found("gas-holder-not-monitored")


def test_of_two_logs_of_an_opening_the_one_with_its_volume_counts(depot):
    depot.settings(HEAD, NO_VRU, HOLDER).log(
        "valve_events/a.csv", "time,note\n2023-05-01 10:00,heard\n"
    )
    depot.log("valve_events/b.csv", "time,gas_volume_m3\n2023-05-01 10:00,1014\n")
    assert depot.compute().kg("gasoline/safety-valve") == approx(1)


def test_two_files_that_disagree_on_an_openings_volume_block(depot):
    events = "time,gas_volume_m3\n2023-07-01 14:40,{}\n"
    depot.settings(HEAD, NO_VRU, HOLDER).log("valve_events/a.csv", events.format(1014))
    assert depot.log("valve_events/b.csv", events.format("")).compute()["status"] == "complete"
    result = depot.log("valve_events/b.csv", events.format(2028)).compute()
    assert result.found("conflicting-records")[0]["file"] == "valve_events/b.csv"
    assert (result.kg("gasoline/safety-valve"), result["status"]) == (approx(1), "incomplete")
