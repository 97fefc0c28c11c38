from datetime import date

import pytest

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
    KG_PER_M3,
    STANDING_KG,
    TWO_YEARS,
    VRU,
)
from tests.support.french_depot import FRANCE, FUEL, LOADS, RACK

WEEKLY = rows(days(every=7))


@pytest.mark.parametrize(
    ("factor", "words"), [(1000, "litres or kg"), (0.001, "m³ were read as litres")]
)
@pytest.mark.parametrize("since", [date(2023, 1, 1), date(2023, 9, 1)])
def test_a_unit_slip_is_one_finding(depot, factor, words, since):
    logged = days(every=7)
    result = with_log(
        depot, rows(logged, volume_m3=lambda day: 500 * (factor if day >= since else 1))
    ).draft()
    finding = only_blocking(result, "implausible-records")
    assert (finding["file"], words in finding["message"]) == ("throughput/a.csv", True)
    slipped_m3 = 500 * abs(factor - 1) * sum(day >= since for day in logged)
    assert finding["voc_kg"] == pytest.approx(slipped_m3 * KG_PER_M3)
    assert set(warnings(result)) <= {"limit-exceeded", "reporting-threshold"}
    assert not any("authority" in each["message"] for each in result["findings"])


def test_one_row_in_litres(depot):
    result = with_log(depot, WEEKLY, "2023-05-03 10:00,5,in,32000\n").draft()
    assert only_blocking(result, "movement-exceeds-tank")["line"] == 108


def test_a_yearly_sum_may_be_many_times_the_tank(depot):
    assert (
        with_log(depot, "2023-12-31,5,in,250000\n", rows(days(), directions=["out"], volume_m3=685))
        .draft()
        .blocking()
        == []
    )


def test_loads_in_litres(depot):
    loads = "".join(f"{day} 09:00,R1,fuel,33000,10,\n" for day in days(every=7))
    result = depot.settings(FRANCE, FUEL, RACK).log("loading/a.csv", LOADS + loads).draft()
    assert only_blocking(result, "implausible-records")["subject"] == "rack/R1"


def test_deliveries_without_receipts(depot):
    finding = only_blocking(
        with_log(depot, rows(days(), directions=["out"])).draft(), "stock-mismatch"
    )
    assert finding["voc_kg"] == pytest.approx((365 * 500 - 10000) * KG_PER_M3)


def test_receipts_alone_only_warn_where_no_line_uses_the_deliveries(depot):
    result = with_log(depot, rows(days(), directions=["in"])).draft()
    assert (result["status"], result.found("stock-mismatch")[0]["severity"]) == ("complete", "note")


@pytest.mark.parametrize(("out_m3", "is_found"), [(1980, False), (1900, True)])
def test_the_stock_has_room_for_meter_error(depot, out_m3, is_found):
    both = (
        rows(days(), directions=["in"], volume_m3=2000),
        rows(days(), directions=["out"], volume_m3=out_m3),
    )
    assert bool(with_log(depot, *both).draft().found("stock-mismatch")) == is_found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("usable_volume_m3 = 10000", "usable_volume_m3 = 100000", "188.3 m high"),
        ("usable_volume_m3 = 10000", "usable_volume_m3 = 10.0", "0.01883 m high"),
        ("diameter_m = 26.0", "diameter_m = 26.0\nheight_m = 10", "fill 18.83 m"),
        (
            "membrane_efficiency = 0.98",
            "membrane_efficiency = 1",
            "tanks.5.membrane_efficiency is stated as 1,",
        ),
        ("paint_factor = 1.0", "paint_factor = 0.11", "mixed up"),
    ],
)
def test_an_impossible_tank_is_one_finding_that_can_be_waived(depot, old, new, words):
    settings = ONE_TANK.replace(old, new)
    assert (
        words
        in only_blocking(with_log(depot, WEEKLY, settings=settings).draft(), "implausible-setting")[
            "message"
        ]
    )
    waived = with_log(depot, WEEKLY, settings=settings + waiver("implausible-setting")).draft()
    assert waived.found("implausible-setting")[0]["waived"]


def test_one_mistake_on_several_tanks_is_one_finding(depot):
    result = with_log(depot, WEEKLY, settings=TWO_TANKS.replace("= 0.98", "= 1")).draft()
    finding = only_blocking(result, "implausible-setting")
    assert finding["voc_kg"] == pytest.approx(2 * STANDING_KG + 53 * 500 * KG_PER_M3)


def test_a_vapour_pressure_in_psi(depot):
    depot.settings(FRANCE, FUEL.replace("= 40", "= 5.8"), RACK).log(
        "loading/a.csv", LOADS + "2023-03-01 08:00,R1,fuel,30,10,\n"
    )
    assert "1 psi is 6.9 kPa" in only_blocking(depot.draft(), "implausible-setting")["message"]


@pytest.mark.parametrize(
    ("second_vru_runs", "top_h", "blocks"),
    [(False, 5000, True), (True, 5000, False), (True, 65535, True)],
)
def test_a_meter_must_move_while_the_gasoline_does(depot, second_vru_runs, top_h, blocks):
    readings = [
        f"1,{2023 + m // 12}-{m % 12 + 1:02}-01 00:00,{top_h - 300 * max(2 - m, 0)}\n"
        for m in range(13)
    ]
    readings += [
        f"2,{2023 + m // 12}-{m % 12 + 1:02}-01 00:00,{300 * m}\n" for m in range(13)
    ] * second_vru_runs
    with_log(depot, WEEKLY, settings=ONE_TANK + VRU + VRU.replace('"1"', '"2"') * second_vru_runs)
    result = depot.log("vru/a.csv", "unit,time,meter_h\n" + "".join(readings)).draft()
    assert [(f["code"], f["subject"]) for f in result.blocking()] == [
        ("implausible-records", "vru/1")
    ] * blocks


def test_a_binary_meter_wraps(depot):
    log = "time,meter_h\n2023-01-01 00:00,838000.7\n2023-12-31 23:00,139.9\n"
    result = with_log(depot, WEEKLY, settings=ONE_TANK + VRU).log("vru/a.csv", log).draft()
    assert result.kg("gasoline/vru/1") == pytest.approx(1000 * 900 * 2 / 3 * 0.1 / 1000)


def test_an_old_measurement_warns_and_a_figure_in_tonnes_blocks(depot):
    measured = '[[measured]]\nyear = 2023\nline_id = "gasoline/tank/5"\nvoc_kg = 0.9\nreference = "report"\n'
    settings = ONE_TANK + VRU.replace("2022", "2019") + measured + idle("vru/1", "2023-01-01")
    result = with_log(depot, WEEKLY, settings=settings).draft()
    assert [(f["severity"], f["subject"]) for f in result.found("implausible-setting")] == [
        ("blocking", "tank/5"),
        ("warning", "vru/1"),
    ]


def test_a_tenth_of_the_year_before_warns(depot):
    logged = rows(
        days(last="2024-12-31", every=7), volume_m3=lambda day: 500 if day.year == 2023 else 50
    )
    (finding,) = (
        with_log(depot, logged, settings=ONE_TANK.replace(HEAD, TWO_YEARS))
        .draft(2024)
        .found("implausible-records")
    )
    assert (finding["severity"], "far from those of 2023" in finding["message"]) == (
        "warning",
        True,
    )


def test_a_line_far_from_the_year_before_warns(depot):
    settings = (
        ONE_TANK.replace(HEAD, TWO_YEARS)
        + "changes = [{ from = 2024-01-01, membrane_efficiency = 0.8 }]\n"
    )
    result = with_log(depot, rows(days(last="2024-12-31", every=7)), settings=settings).draft(2024)
    assert [(f["severity"], f["subject"]) for f in result.found("implausible-records")] == [
        ("warning", "tank/5")
    ]


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize("since", [1, 3, 11])
@pytest.mark.parametrize("log", ["throughput", "loading"])
def test_a_unit_slip_in_monthly_sums(depot, log, since, factor):
    sums = {
        f"2023-{m:02}": (2500 + 7 * m % 11) * (factor if m >= since else 1) for m in range(1, 13)
    }
    if log == "loading":
        loads = "".join(f"{month},R1,fuel,{m3:.4f},10,\n" for month, m3 in sums.items())
        depot.settings(FRANCE, FUEL, RACK).log("loading/a.csv", LOADS + loads)
    else:
        with_log(
            depot, *(f"{m},5,{way},{m3:.4f}\n" for m, m3 in sums.items() for way in ("in", "out"))
        )
    assert only_blocking(depot.draft(), "implausible-records")["file"] == f"{log}/a.csv"
