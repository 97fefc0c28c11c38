"""Changed settings, doubled exports and gauges that look sound but are not."""

import numpy as np
import pytest

from tests.support.depots import HEAD, HOT_DAYS, KG_PER_M3, STANDING_KG, TANK
from tests.support.gauges import AREA_M2, FROM_LEVELS, Gauge, gauged_depot, inflow_m3, movements

MOVES = movements()
TRUE_M3 = inflow_m3(MOVES)
CLEAN = Gauge.of(MOVES, step_h=2)
JULY_H = 181 * 24 - 1


def gauged_m3(result):
    return [result["reconciliation"][0][f"gauged_{each}_m3"] for each in ("in", "out")]


def blocking(result):
    return [finding["code"] for finding in result.blocking()]


def later(gauge, hours):
    moved = Gauge(gauge.hours + hours, gauge.volume_m3, gauge.temperature_c)
    return moved.only(moved.days(0, 363))


def new_table(heel_m3):
    rows = [[0, heel_m3], [18, heel_m3 + 18 * AREA_M2]]
    return f"changes = [{{ from = 2023-07-01, strapping = {rows} }}]"


def test_a_new_strapping_table_is_no_flow(tmp_path):
    result = gauged_depot(tmp_path, CLEAN.csv(), FROM_LEVELS, new_table(900)).draft()
    assert gauged_m3(result)[0] == pytest.approx(TRUE_M3, 1e-4)
    assert result.kg("gasoline/tank/5") == pytest.approx(STANDING_KG + KG_PER_M3 * TRUE_M3, 1e-4)


def test_a_still_tank_stays_idle_under_a_new_strapping_table(tmp_path):
    result = gauged_depot(tmp_path, Gauge.of([], 2, noise_mm=2).csv(), new_table(900)).draft()
    assert gauged_m3(result) == [0, 0]
    assert result["status"] == "complete"
    assert not result.found("tank-without-movements")


@pytest.mark.parametrize(("is_reset", "in_m3"), [(False, 1200), (True, 1000)])
def test_a_new_usable_volume_is_no_flow(tmp_path, is_reset, in_m3):
    gauge = Gauge.of([(6000, 10, 1000)], step_h=2)
    if is_reset:
        gauge.volume_m3[gauge.hours >= JULY_H] /= 1.2
    change = "changes = [{ from = 2023-07-01, usable_volume_m3 = 12000 }]"
    result = gauged_depot(tmp_path, gauge.csv("fill_pct", 0.01), FROM_LEVELS, change).draft()
    assert gauged_m3(result) == pytest.approx([in_m3, 0], abs=0.1)


@pytest.mark.parametrize(("keys", "severity"), [(FROM_LEVELS, "blocking"), ("", "warning")])
def test_a_strapping_table_must_fit_the_diameter(tmp_path, keys, severity):
    table = f"strapping = [[0, 0], [18, {9 * AREA_M2}]]"
    depot = gauged_depot(tmp_path, CLEAN.csv(), keys, table, logged=None if keys else MOVES)
    (finding,) = depot.draft().found("implausible-setting")
    assert (finding["severity"], "0.5 times" in finding["message"]) == (severity, True)
    if keys:
        assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * TRUE_M3 / 2, 0.01)


@pytest.mark.parametrize(("share", "is_wrong"), [(0.5, True), (1.1, False), (1.7, True)])
def test_without_a_diameter_a_strapping_table_must_end_near_the_volume(tmp_path, share, is_wrong):
    tank = TANK.replace("internal-floating-roof", "fixed-roof").replace("diameter_m = 26.0", "")
    table = f"strapping = [[0, 0], [19, {10_000 * share}]]"
    depot = gauged_depot(tmp_path, CLEAN.csv()).settings(HEAD, HOT_DAYS, tank, FROM_LEVELS, table)
    found = [f for f in depot.draft().blocking() if f["code"] == "implausible-setting"]
    assert [f"ends at {share} times" in f["message"] for f in found] == [True] * is_wrong


@pytest.mark.parametrize("size", ["height_m = 12", "capacity_m3 = 6100"])
@pytest.mark.parametrize(("scale", "codes"), [(0.9, []), (1.3, ["implausible-records"])])
def test_a_larger_tanks_levels_lie_above_the_shell(tmp_path, size, scale, codes):
    gauge = Gauge(CLEAN.hours, scale * CLEAN.volume_m3, CLEAN.temperature_c)
    small = TANK.replace("10000", "6000")
    depot = gauged_depot(tmp_path, gauge.csv()).settings(HEAD, HOT_DAYS, small, FROM_LEVELS, size)
    result = depot.draft()
    assert blocking(result) == codes
    assert all("above its height" in finding["message"] for finding in result.blocking())


@pytest.mark.parametrize(("step_h", "late_h"), [(1, 1.5), (24, 25)])
def test_a_shifted_copy_in_a_second_file_adds_no_flow(tmp_path, step_h, late_h):
    gauge = Gauge.of([(hour + 4, *rest) for hour, *rest in MOVES], step_h)
    depot = gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS)
    alone_m3 = gauged_m3(depot.draft())
    result = depot.log("levels/copy.csv", later(gauge, late_h).csv()).draft()
    assert gauged_m3(result) == pytest.approx(alone_m3, 0.005)


def test_a_shifted_copy_in_the_same_file_blocks(tmp_path):
    gauge = Gauge.of(MOVES, noise_mm=2)
    twice = gauge.csv() + later(gauge, 2.5).csv().partition("\n")[2]
    finding = gauged_depot(tmp_path, twice, FROM_LEVELS).draft().blocking()[0]
    assert "jumps back and forth" in finding["message"]


def test_declared_levels_below_the_books_block(tmp_path):
    other = movements(seed=2, receipt_m3=1500, day_m3=100)
    result = gauged_depot(tmp_path, Gauge.of(other, 2).csv(), FROM_LEVELS, logged=MOVES).draft()
    (finding,) = result.blocking()
    assert finding["code"] == "stock-mismatch"
    assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * (TRUE_M3 - inflow_m3(other)), 0.01)


@pytest.mark.parametrize("keys", [FROM_LEVELS, ""])
def test_the_books_reveal_an_ullage(tmp_path, keys):
    ullage = Gauge(CLEAN.hours, 10_000 - CLEAN.volume_m3, CLEAN.temperature_c)
    result = gauged_depot(tmp_path, later(ullage, 4).csv(), keys, logged=MOVES).draft()
    assert "ullage" in result.found("implausible-records")[0]["message"]


def test_a_float_that_hangs_and_comes_free_is_a_gap(tmp_path):
    gauge = Gauge.of(MOVES, noise_mm=2)
    first, last = gauge.volume_m3[: 24 * 100].argmax(), 24 * 200
    last += gauge.volume_m3[last : last + 500].argmin()
    noise_m3 = np.random.default_rng(1).normal(0, 1, last - first)
    gauge.volume_m3[first:last] = gauge.volume_m3[first] + noise_m3
    assert blocking(gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft()) == ["log-gap"]


def test_one_fast_receipt_into_a_still_tank_is_no_gap(tmp_path):
    gauge = Gauge.of([(3000, 1, 3000)], noise_mm=2, warming_k=0.3)
    result = gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft()
    assert not result.found("log-gap")


def test_levels_beyond_the_range_of_the_gauge_are_a_gap(tmp_path):
    gauge = Gauge.of(MOVES, warming_k=1, noise_mm=0.2)
    gauge.volume_m3 = np.minimum(gauge.volume_m3, 5500)
    assert blocking(gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft()) == ["log-gap"]


def test_a_month_in_a_wrong_unit_is_one_finding(tmp_path):
    gauge = Gauge.of(MOVES)
    gauge.volume_m3[(gauge.hours >= JULY_H) & (gauge.hours < JULY_H + 31 * 24)] /= 10
    result = gauged_depot(tmp_path, gauge.csv(), FROM_LEVELS).draft()
    assert (blocking(result), result.found("log-gap")) == (["implausible-records"], [])


@pytest.mark.parametrize(
    ("shares", "odd_level"),
    [
        ((0, 3, 6, 9, 9.2, 15, 18), 12),
        ((0, 0.3, 6, 9, 12, 15, 18), 3),
        ((0, 2, 5, 8, 11, 14, 17), None),  # A conical floor.
        ((0, 1.97, 5.25, 9, 12.75, 16.03, 18), None),  # The curve of a lying cylinder.
    ],
)
def test_a_mistyped_row_of_a_strapping_table_is_named(tmp_path, shares, odd_level):
    table = [[3 * row, share * AREA_M2] for row, share in enumerate(shares)]
    result = gauged_depot(tmp_path, CLEAN.csv(), FROM_LEVELS, f"strapping = {table}").draft()
    named = [f"at {odd_level} m" in f["message"] for f in result.blocking()]
    assert named == [True] * bool(odd_level)
