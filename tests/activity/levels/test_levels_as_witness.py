"""The books against the levels, still tanks, landed roofs and the mean level."""

import pytest

from tests.support.depots import (
    HEAD,
    KG_PER_M3,
    MOVEMENTS,
    OF_THE_SITE,
    STANDING_KG,
    TANK,
)
from tests.support.gauges import AREA_M2, Gauge, books, day_of, gauged_depot, inflow_m3, movements

MOVES = movements()
TRUE_M3 = inflow_m3(MOVES)
LEVELS = Gauge.of(MOVES, noise_mm=2, warming_k=1).csv()
STILL = Gauge.of([], noise_mm=2, warming_k=2).csv()
RECEIPT = [move for move in MOVES if move[2] > 0][12]
OTHER_TANK = TANK.replace('"5"', '"6"')


def about_tanks(result):
    return [
        f for f in result["findings"] if f["severity"] != "note" and f["code"] not in OF_THE_SITE
    ]


def monthly_sums():
    sums = {}
    for move in MOVES:
        key = f"{day_of(move):%Y-%m}-01,5,{'in' if move[2] > 0 else 'out'}"
        sums[key] = sums.get(key, 0) + abs(move[2])
    return MOVEMENTS + "".join(f"{key},{m3}\n" for key, m3 in sums.items())


@pytest.mark.parametrize(
    "logged",
    [books(MOVES), books([(hour + 48, *rest) for hour, *rest in MOVES]), monthly_sums()],
    ids=["as moved", "two days late", "monthly sums"],
)
def test_sound_books_raise_nothing(tmp_path, logged):
    levels = "".join(LEVELS.splitlines(keepends=True)[: 24 * 200 + 1])
    result = gauged_depot(tmp_path, levels).log("throughput/a.csv", logged).draft()
    assert about_tanks(result) == []
    assert result["reconciliation"][0]["logged_in_m3"] == TRUE_M3


def test_one_missing_receipt_is_named_and_changes_no_figure(tmp_path):
    assert RECEIPT[2] / TRUE_M3 == pytest.approx(0.03, abs=0.001)
    result = gauged_depot(tmp_path, LEVELS, logged=[m for m in MOVES if m != RECEIPT]).compute()
    (finding,) = about_tanks(result)
    assert (finding["code"], finding["severity"]) == ("stock-mismatch", "blocking")
    assert f"m³ are missing: {day_of(RECEIPT)} (" in finding["message"]
    assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * 3000, rel=0.05)
    assert result.kg("gasoline/tank/5") == pytest.approx(
        STANDING_KG + KG_PER_M3 * (TRUE_M3 - 3000), 1e-4
    )


def test_filling_while_drawing_only_warns_and_hides_no_missing_receipt(tmp_path):
    at_once = [(hour, 1, m3) for hour in range(100, 8000, 700) for m3 in (900, -850)]
    result = gauged_depot(tmp_path, LEVELS, logged=MOVES + at_once).draft()
    assert [(f["code"], f["severity"]) for f in about_tanks(result)] == [
        ("stock-mismatch", "warning")
    ]
    logged = [move for move in MOVES + at_once if move != RECEIPT]
    (finding,) = gauged_depot(tmp_path / "2", LEVELS, logged=logged).draft().blocking()
    assert str(day_of(RECEIPT)) in finding["message"]


def test_a_missing_export_is_one_finding_with_the_gauged_amount(tmp_path):
    lost = [move for move in MOVES if day_of(move).month in (5, 6)]
    result = gauged_depot(tmp_path, LEVELS, logged=[m for m in MOVES if m not in lost]).draft()
    (finding,) = about_tanks(result)
    assert finding["code"] == "stock-mismatch"
    assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * inflow_m3(lost), rel=0.03)


def test_levels_on_another_scale_do_not_blame_the_books(tmp_path):
    levels = Gauge.of(MOVES).csv("volume_m3", 0.4)
    result = gauged_depot(tmp_path, levels, logged=MOVES).draft()
    (finding,) = about_tanks(result)
    assert (finding["code"], finding["severity"]) == ("implausible-records", "warning")
    assert "0.4 times" in finding["message"]


def test_a_still_level_proves_a_silent_tank_idle(tmp_path):
    result = gauged_depot(tmp_path, STILL).draft()
    assert (result["status"], about_tanks(result)) == ("complete", [])
    assert result.kg("gasoline/tank/5") == pytest.approx(STANDING_KG, 1e-4)


def test_half_a_still_year_proves_only_that_half(tmp_path):
    half = "".join(STILL.splitlines(keepends=True)[:4400])
    assert gauged_depot(tmp_path, half).draft().found("no-throughput")


def test_a_still_level_explains_a_pause_in_the_books(tmp_path):
    moves = MOVES[: MOVES.index(RECEIPT)]
    result = gauged_depot(tmp_path, Gauge.of(moves, noise_mm=2).csv(), logged=moves).draft()
    assert about_tanks(result) == []
    assert result["coverage"][0]["status"][-1] == "idle"


def test_a_stuck_gauge_explains_no_pause(tmp_path):
    moves = MOVES[: MOVES.index(RECEIPT)]
    result = gauged_depot(tmp_path, Gauge.of([]).csv(), logged=moves).draft()
    assert {f["code"] for f in about_tanks(result)} == {"log-gap", "stuck-sensor"}


@pytest.mark.parametrize(
    "idle", ["", '[[idle]]\nsubject = "tank/5"\nfrom = 2023-01-01\nreason = "reserve"']
)
def test_a_moving_level_blocks_a_silent_tank(tmp_path, idle):
    depot = gauged_depot(tmp_path, LEVELS, OTHER_TANK, idle)
    (finding,) = about_tanks(depot.log("throughput/a.csv", books(MOVES, "6")).draft())
    assert (finding["code"], finding["severity"]) == ("stock-mismatch", "blocking")
    assert finding["voc_kg"] == pytest.approx(KG_PER_M3 * TRUE_M3, rel=0.01)


def test_an_unlogged_landing_gives_the_kg_that_logging_it_adds(tmp_path):
    down_m3 = 6000 - 1.5 * AREA_M2
    moves = [(2400, 20, -down_m3), (2500, 20, down_m3)]
    gauge = Gauge.of(moves, noise_mm=1)
    landed_h = gauge.hours[gauge.volume_m3 < 1.8 * AREA_M2]
    weather = "[years.2023.weather]\nhot_days = 70\nmean_tmax_c = 16\nmean_tmin_c = 7\n"
    weather += "solar_j_cm2_day = 1200\npressure_hpa = 970\nmean_wind_m_s = 3\n"
    depot = gauged_depot(tmp_path, gauge.csv(), logged=moves).settings(HEAD, weather, TANK)
    (finding,) = depot.compute().found("unlogged-landing")
    assert (finding["severity"], finding["file"]) == ("blocking", "levels/2023.csv")
    assert (len(landed_h), "2023-04-11 to 2023-04-15" in finding["message"]) == (81, True)
    depot.log("landings/a.csv", "start,end,tank\n2023-04-11 21:00,2023-04-15 06:00,5\n")
    result = depot.draft()
    assert not result.found("unlogged-landing")
    assert finding["voc_kg"] == pytest.approx(result.kg("gasoline/landing/5"), rel=1e-3)


def test_the_measured_mean_level_stands_beside_the_default(tmp_path):
    tank = TANK.replace("internal-floating-roof", "fixed-roof").partition("membrane")[0]
    weather = "[years.2023.weather]\nmean_tmax_c = 16\nmean_tmin_c = 7\n"
    weather += "solar_j_cm2_day = 1200\npressure_hpa = 970\nmean_wind_m_s = 3\n"
    keys = 'height_m = 20\npaint = "white"\nmethod = "annex-3"\n'
    depot = gauged_depot(tmp_path, STILL).settings(HEAD, weather, tank, keys)
    (note,) = [f for f in depot.draft().found("default-applied") if "mean_level_m" in f["message"]]
    assert "mean_level_m = 10" in note["message"]
    assert f"mean level is {6000 / AREA_M2:.2f} m" in note["message"]
