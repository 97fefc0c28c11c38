import pytest

from tests.support.busy_depot import ONE_TANK, days, only_blocking, rows, warnings, with_log
from tests.support.depots import VRU

# Two thirds of 900 m³/h, at 5 g/m³.
KG_PER_HOUR = 3
SETTINGS = ONE_TANK + VRU.replace("voc_g_m3 = 0.1", "voc_g_m3 = 5")


def with_vru(depot, content, settings=SETTINGS):
    return with_log(depot, rows(days()), settings=settings).log("vru/a.csv", content).draft()


def test_an_end_in_the_wrong_month(depot):
    runs = "".join(f"{day} 08:00,{day} 16:00\n" for day in days())
    runs = runs.replace(",2023-04-01 16:00", ",2023-05-01 16:00")
    finding = only_blocking(with_vru(depot, "start,end\n" + runs), "implausible-records")
    assert finding["line"] == 92
    assert finding["voc_kg"] == pytest.approx(30 * 16 * KG_PER_HOUR, rel=0.02)


def test_switchings_off_that_were_lost(depot):
    switchings = "".join(
        f"{day} 08:00,1\n" + f"{day} 16:00,0\n" * (day.day != 15) for day in days()
    )
    finding = only_blocking(with_vru(depot, "time,running\n" + switchings), "implausible-records")
    assert finding["voc_kg"] == pytest.approx(12 * 16 * KG_PER_HOUR)


def test_hours_that_a_spreadsheet_wrote_as_days(depot):
    hours = "".join(f"{day},0.375\n" for day in days())
    finding = only_blocking(with_vru(depot, "time,hours\n" + hours), "implausible-records")
    assert finding["voc_kg"] == pytest.approx(365 * (9 - 0.375) * KG_PER_HOUR)


def test_units_that_take_turns_leave_no_gap(depot):
    hours = "".join(f"{day},{1 + day.month % 2},8\n" for day in days())
    result = with_vru(
        depot, "time,unit,hours\n" + hours, ONE_TANK + VRU + VRU.replace('"1"', '"2"')
    )
    assert (result["status"], warnings(result)) == ("complete", [])
