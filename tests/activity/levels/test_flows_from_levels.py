"""Tanks with ``throughput_from = "levels"``."""

import math
from datetime import date

import numpy as np
import pytest

from pipelines._core.errors import UserError
from tests.support.depots import (
    HEAD,
    HOT_DAYS,
    KG_PER_M3,
    OF_THE_SITE,
    SHARED,
    STANDING_KG,
    TANK,
    Depot,
    needs_shared,
)
from tests.support.gauges import (
    AREA_M2,
    FROM_LEVELS,
    Gauge,
    books,
    day_of,
    gauged_depot,
    inflow_m3,
    movements,
)
from tests.support.totals import totals

MOVES = movements()
TRUE_M3 = inflow_m3(MOVES)
CLEAN = Gauge.of(MOVES, step_h=2)


def gauged_in_m3(result):
    return result["reconciliation"][0]["gauged_in_m3"]


def codes(findings):
    return [finding["code"] for finding in findings]


def test_the_line_follows_the_levels_and_not_the_books(tmp_path):
    result = gauged_depot(tmp_path, CLEAN.csv(), FROM_LEVELS, logged=MOVES[:50]).compute()
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/5") == pytest.approx(STANDING_KG + KG_PER_M3 * TRUE_M3, 1e-4)


@pytest.mark.parametrize(
    ("step_h", "noise_mm", "temperature"), [(1, 3, True), (0.25, 10, False), (0.5, 2, False)]
)
def test_noise_warming_spikes_and_dropouts_are_no_flow(tmp_path, step_h, noise_mm, temperature):
    gauge = Gauge.of(MOVES, step_h, noise_mm, warming_k=2).with_faults()
    result = gauged_depot(tmp_path, gauge.csv(temperature=temperature), FROM_LEVELS).draft()
    assert gauged_in_m3(result) == pytest.approx(TRUE_M3, rel=0.01)
    assert result["status"] == "complete"
    assert result["reconciliation"][0]["logged_in_m3"] is None


@needs_shared
def test_the_late_copy_in_the_real_log_is_noticed(tmp_path):
    tables = (HEAD.replace("2023", "2021"), "[years.2021]\nweather = { hot_days = 70 }", TANK)
    depot = Depot(tmp_path).settings(*tables, FROM_LEVELS)
    depot.log("levels/june.csv", (SHARED / "levels" / "tank-june-2021.csv").read_bytes())
    result = depot.draft(2021)
    (finding,) = result.found("implausible-records")
    assert (finding["severity"], "late copy" in finding["message"]) == ("blocking", True)
    # Without the copy, the inflow is 510 to 545 % of the tank.
    doubted_m3 = finding["voc_kg"] / KG_PER_M3
    assert doubted_m3 > (gauged_in_m3(result) - 54_500) / 2


def test_a_late_copy_among_the_readings_counts_and_is_weighed(tmp_path):
    lines = Gauge.of([(1000, 4, 3000)], step_h=0.25).csv("volume_m3", 1).splitlines()
    lines.insert(4006, f"{lines[4005][:14]}05Z,5,6000")
    result = gauged_depot(tmp_path, "\n".join(lines) + "\n", FROM_LEVELS).draft()
    assert gauged_in_m3(result) == 3750
    (finding,) = result.blocking()
    assert ("750 m³" in finding["message"], finding["voc_kg"]) == (
        True,
        pytest.approx(KG_PER_M3 * 750),
    )


def test_a_volume_that_is_already_at_15_c_is_not_corrected_again(tmp_path):
    gauge = Gauge(CLEAN.hours, CLEAN.volume_m3, Gauge.of([], 2, warming_k=4).temperature_c)
    result = gauged_depot(
        tmp_path, gauge.csv("volume_m3", 1, temperature=True), FROM_LEVELS
    ).draft()
    assert gauged_in_m3(result) == pytest.approx(TRUE_M3)


@pytest.mark.parametrize(
    ("keys", "expected_m3"),
    [
        ("strapping = [[0, 0], [2, 500], [12, 6500]]", 500 / 2 + 600 * 3),
        ("", 4 * AREA_M2),
        ("level_deadband_m3 = 1400", 4 * AREA_M2),
        # From a quarter of the diameter to the axis: half the circle less a 120° segment.
        ('orientation = "horizontal"\nlength_m = 20', 20 * 13**2 * (math.pi / 6 + 3**0.5 / 4)),
    ],
)
def test_heights_become_volumes(tmp_path, keys, expected_m3):
    low, high = (6.5, 13) if "horizontal" in keys else (1, 5)
    rows = (f"2023-01-0{day} 08:00,5,{m}\n" for day, m in enumerate((low, low, high, high), 1))
    result = gauged_depot(
        tmp_path, "time,tank,level_m\n" + "".join(rows), FROM_LEVELS, keys
    ).draft()
    assert gauged_in_m3(result) == pytest.approx(expected_m3, rel=1e-4)


@pytest.mark.parametrize(
    "table", ["[[0, 0]]", "[[0, 0], [5, 900], [4, 1000]]", "[[0, 0], [6640, 12]]"]
)
def test_a_wrong_strapping_table_is_refused(tmp_path, table):
    with pytest.raises(UserError, match="strapping"):
        gauged_depot(tmp_path, "", f"strapping = {table}").draft()


def test_a_tank_may_change_to_levels_in_midyear(tmp_path):
    change = 'changes = [{ from = 2023-07-01, throughput_from = "levels" }]'
    early = [move for move in MOVES if day_of(move) < date(2023, 7, 1)]
    late = CLEAN.only(CLEAN.days(180, 365))
    result = gauged_depot(tmp_path, late.csv(), change, logged=early).draft()
    assert result.kg("gasoline/tank/5") == pytest.approx(STANDING_KG + KG_PER_M3 * TRUE_M3, 1e-4)
    assert result["status"] == "complete"


@pytest.mark.parametrize("error", ["missing", "zero", "frozen", "error code", "line"])
def test_a_month_without_a_working_gauge_is_a_gap(tmp_path, error):
    gauge = Gauge.of(MOVES, noise_mm=2)
    lost = gauge.days(120, 150)
    shown = {"zero": 0, "error code": 9999 * AREA_M2}.get(error, gauge.volume_m3[lost][0])
    gauge.volume_m3[lost] = shown
    if error == "line":
        gauge.volume_m3[lost] = np.interp(
            gauge.hours[lost], gauge.hours[~lost], gauge.volume_m3[~lost]
        )
    gauge = gauge.only(~lost) if error == "missing" else gauge
    result = gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft()
    (gap,) = result.blocking()
    assert (gap["code"], gap["subject"]) == ("log-gap", "tank/5")
    assert "2023-05-01 to 2023-0" in gap["message"]
    assert gap["voc_kg"] == pytest.approx(KG_PER_M3 * TRUE_M3 * 31 / 365, rel=0.15)
    assert result["coverage"][0]["status"][3:6] == ["logged", "gap", "logged"]


@pytest.mark.parametrize("error", ["zero", "error code", "stuck", "tenths"])
def test_a_faulty_temperature_is_no_flow(tmp_path, error):
    gauge = Gauge.of([], noise_mm=1, warming_k=0.5)
    lost = gauge.days(180, 220) if error != "zero" else gauge.days(180, 180)
    shown = {"zero": 0, "error code": -999, "stuck": 40, "tenths": gauge.temperature_c[lost] / 10}
    gauge.temperature_c[lost] = shown[error]
    result = gauged_depot(tmp_path, gauge.csv(temperature=True), FROM_LEVELS).draft()
    assert (gauged_in_m3(result), result["status"]) == (0, "complete")


def test_a_gauge_that_freezes_for_good_is_a_gap(tmp_path):
    gauge = Gauge.of(MOVES, step_h=2, warming_k=1)
    gauge.volume_m3[gauge.days(270, 365)] = 5000
    assert codes(gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft().blocking()) == ["log-gap"]


def test_a_waiver_lets_very_low_levels_count(tmp_path):
    waiver = '[[waivers]]\nyear = 2023\ncode = "implausible-records"\nsubject = "tank/5"\n'
    levels = CLEAN.csv("fill_pct", 0.001)
    result = gauged_depot(tmp_path, levels, FROM_LEVELS, waiver, 'reason = "low"').draft()
    # Levels this low also lie below the roof's legs, which is another matter.
    assert codes(result.blocking()) == ["unlogged-landing"]
    assert gauged_in_m3(result) == pytest.approx(TRUE_M3 / 10)


def test_a_running_year_only_warns_of_late_readings(tmp_path):
    depot = gauged_depot(tmp_path, CLEAN.only(CLEAN.days(0, 100)).csv(), FROM_LEVELS)
    result = depot.compute(as_of=date(2023, 6, 30))
    assert (result["status"], len(result.found("log-stopped"))) == ("provisional", 1)


def test_daily_dips_of_a_busy_tank_ask_for_totals_which_then_settle_it(tmp_path):
    depot = gauged_depot(tmp_path, Gauge.of(MOVES, step_h=24).csv(), FROM_LEVELS)
    result = depot.draft()
    (finding,) = result.blocking()
    assert (finding["code"], "logs/totals" in finding["message"]) == ("log-gap", True)
    assert gauged_in_m3(result) < 0.9 * TRUE_M3

    def stated(in_m3, out_m3, use):
        rows = (f"2023,tank/5,in_m3,{in_m3},,,{use}", f"2023,tank/5,out_m3,{out_m3},,,{use}")
        return depot.log("totals/a.csv", totals(*rows)).draft()

    gauged = (result["reconciliation"][0][f"gauged_{each}_m3"] for each in ("in", "out"))
    assert stated(*map(round, gauged), "check")["status"] == "complete"
    out_m3 = -sum(m3 for _, _, m3 in MOVES if m3 < 0)
    assert set(codes(stated(TRUE_M3, out_m3, "check").blocking())) == {"total-mismatch"}
    result = stated(TRUE_M3, out_m3, "declare")
    assert result["status"] == "complete"
    assert result.kg("gasoline/tank/5") == pytest.approx(STANDING_KG + KG_PER_M3 * TRUE_M3, 1e-4)


@pytest.mark.parametrize("heel_mm", [0, 40])
def test_the_flickering_gauge_of_an_emptied_tank_raises_nothing(tmp_path, heel_mm):
    gauge = Gauge.of([(3610, 2, -6000), (6250, 2, 6000)], noise_mm=1)
    is_empty = (gauge.hours >= 3612) & (gauge.hours <= 6250)
    flicker_mm = np.random.default_rng(2).choice([0, 0, 0, 1, 1, 2, 3], is_empty.sum())
    gauge.volume_m3[is_empty] = (heel_mm + flicker_mm) / 1000 * AREA_M2
    empty = '{ from = 2023-06-01, product = "empty" }'
    changes = f'changes = [{empty}, {{ from = 2023-09-18, product = "summer-gasoline" }}]'
    depot = gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS, changes)
    result = depot.log("cleanings/a.csv", "time,tank,vapour\n2023-06-05,5,recovered\n").draft()
    of_tank = [f for f in result["findings"] if f["subject"] == "tank/5"]
    assert [f for f in of_tank if f["severity"] != "note" and f["code"] not in OF_THE_SITE] == []
    assert gauged_in_m3(result) == pytest.approx(6000 - heel_mm / 1000 * AREA_M2, abs=3)


def test_a_deadband_within_the_noise_puts_the_false_flow_at_stake(tmp_path):
    levels = Gauge.of([], noise_mm=10).csv()
    result = gauged_depot(tmp_path, levels, FROM_LEVELS, "level_deadband_m3 = 5").draft()
    (finding,) = result.blocking()
    assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * gauged_in_m3(result), rel=0.1)


def test_monthly_dips_do_not_give_a_busy_tank_its_flows(tmp_path):
    result = gauged_depot(tmp_path, Gauge.of(MOVES, step_h=730).csv(), FROM_LEVELS).draft()
    assert codes(result.blocking()) == ["log-gap"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("time,tank,level_m\n", "no-throughput"),
        ("time,tank,level\n2023-05-01,5,3\n", "unreadable-file"),
    ],
)
def test_no_reading_is_not_zero(tmp_path, content, code):
    result = gauged_depot(tmp_path, content, FROM_LEVELS).compute()
    assert result.kg("gasoline/tank/5") is None
    assert code in codes(result.blocking())


WRONG_UNITS = {
    "mm as m": ("level_m", 1000 / AREA_M2),
    "m as mm": ("level [mm]", 1 / AREA_M2),
    "cm as mm": ("level [mm]", 100 / AREA_M2),
    "% as m³": ("volume_m3", 0.01),
    "m as %": ("fill_pct", 1 / AREA_M2),
    "l as m³": ("volume_m3", 1000),
}


@pytest.mark.parametrize("slip", WRONG_UNITS)
def test_a_wrong_unit_blocks_the_levels_and_never_blames_the_books(tmp_path, slip):
    depot = gauged_depot(tmp_path, CLEAN.csv(*WRONG_UNITS[slip]), FROM_LEVELS)
    result = depot.draft()
    assert [(f["code"], f["file"]) for f in result.blocking()] == [
        ("implausible-records", "levels/2023.csv")
    ]
    assert result.kg("gasoline/tank/5") is None
    result = depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", books(MOVES)).draft()
    assert (result["status"], result.found("stock-mismatch")) == ("complete", [])
    assert len(result.found("implausible-records")) == 1


@pytest.mark.parametrize("slip", ["mm as m", "% as m³"])
def test_one_export_in_a_wrong_unit_blocks(tmp_path, slip):
    june = CLEAN.days(151, 180)
    depot = gauged_depot(tmp_path, CLEAN.only(~june).csv(), FROM_LEVELS)
    result = depot.log("levels/june.csv", CLEAN.only(june).csv(*WRONG_UNITS[slip])).draft()
    assert [f["file"] for f in result.blocking()] == ["levels/june.csv"]


@pytest.mark.parametrize(("apart_m3", "status"), [(80, "complete"), (900, "incomplete")])
def test_a_second_file_for_the_same_time_adds_no_flow(tmp_path, apart_m3, status):
    other = Gauge(CLEAN.hours + 1, CLEAN.volume_m3 + apart_m3, CLEAN.temperature_c)
    depot = gauged_depot(tmp_path, CLEAN.csv(), FROM_LEVELS)
    rows = other.days(50, 90) & np.isin(other.hours % 24, (1, 3, 5))
    result = depot.log("levels/other.csv", other.only(rows).csv("fill_pct", 0.01)).draft()
    assert gauged_in_m3(result) == pytest.approx(TRUE_M3, rel=1e-3)
    assert result["status"] == status


def test_a_booked_tank_that_is_filled_while_stated_as_empty_blocks(tmp_path):
    change = 'changes = [{ from = 2023-10-01, product = "empty" }]'
    early = [move for move in MOVES if day_of(move) < date(2023, 10, 1)]
    result = gauged_depot(tmp_path, CLEAN.csv(), change, logged=early).draft()
    assert codes(result.blocking()) == ["implausible-records"]


def test_a_tank_that_is_filled_while_stated_as_empty_blocks(tmp_path):
    change = 'changes = [{ from = 2023-10-01, product = "empty" }]'
    result = gauged_depot(tmp_path, CLEAN.csv(), FROM_LEVELS, change).draft()
    assert codes(result.blocking()) == ["movement-on-empty-tank"]
