import re
from random import Random

import pytest

from tests.support.busy_depot import (
    ONE_TANK,
    days,
    idle,
    only_blocking,
    rows,
    varied,
    waiver,
    warnings,
    with_log,
)
from tests.support.depots import (
    KG_PER_M3,
    MOVEMENTS,
)
from tests.support.french_depot import FRANCE, FUEL, LOADS, RACK

YEAR = rows(days(every=3), volume_m3=varied)
INFLOW_M3 = sum(map(varied, days(every=3)))


def later(match):
    return f" {int(match[1]) + 1:02}:"


COPIES = {
    "without seconds": (re.sub(r":\d\d,", ",", YEAR), "equal but for seconds"),
    "without the time of day": (re.sub(r" [\d:]+,", ",", YEAR), "equal but for the time of day"),
    "rounded": (rows(days(every=3), volume_m3=lambda day: round(varied(day))), "or rounding"),
    "another time zone": (re.sub(r" (\d\d):", later, YEAR), "shifted by 1 h"),
    "booked later by another system": (
        re.sub(r":(\d\d):", lambda m: f":{int(m[1]) + 5 + int(m[1]) % 7}:", YEAR),
        "a few minutes apart",
    ),
    "at another temperature": (
        rows(days(every=3), volume_m3=lambda day: varied(day) * 1.02),
        "other amounts",
    ),
}


@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_names_both_files(depot, kind):
    content, words = COPIES[kind]
    result = with_log(depot, YEAR).log("throughput/a copy.csv", MOVEMENTS + content).draft()
    finding = only_blocking(result, "probable-duplicates")
    assert all(part in finding["message"] for part in ("throughput/a.csv", "a copy.csv", words))
    assert finding["voc_kg"] == pytest.approx(INFLOW_M3 * KG_PER_M3, rel=0.021)
    assert warnings(result) == []


def test_monthly_sums_beside_their_rows(depot):
    by_month = {
        m: sum(varied(day) for day in days(every=3) if day.month == m) for m in range(1, 13)
    }
    sums = "".join(
        f"2023-{m:02},5,{way},{m3:.0f}\n" for m, m3 in by_month.items() for way in ("in", "out")
    )
    result = with_log(depot, YEAR).log("throughput/sums.csv", MOVEMENTS + sums).draft()
    assert only_blocking(result, "probable-duplicates")["file"] == "throughput/sums.csv"


def test_a_block_that_was_pasted_twice(depot):
    may = [day for day in days(every=3) if day.month == 5]
    finding = only_blocking(
        with_log(depot, YEAR, rows(may, volume_m3=varied)).draft(), "probable-duplicates"
    )
    assert finding["voc_kg"] == pytest.approx(sum(map(varied, may)) * KG_PER_M3)


def test_files_of_different_series_are_not_compared(depot):
    settings = ONE_TANK + '[[formats]]\nfiles = "throughput/b.csv"\nseries = "rail"\n'
    with_log(depot, YEAR, settings=settings).log(
        "throughput/b.csv", MOVEMENTS + COPIES["without seconds"][0]
    )
    assert depot.draft()["status"] == "complete"


@pytest.mark.parametrize("trucks_a_day", [1, 120])
def test_equal_trucks_on_two_lanes_are_not_each_others_copies(depot, trucks_a_day):
    random = Random(trucks_a_day)
    depot.settings(FRANCE, FUEL, RACK, idle("site", "2023-02-01"))
    for lane in (1, 2):
        times = [
            (day, *divmod(random.randrange(360, 1080), 60))
            for day in days(last="2023-01-31") * trucks_a_day
        ]
        loads = "".join(
            f"{day} {hour:02}:{minute:02},R1,fuel,32,10,\n" for day, hour, minute in sorted(times)
        )
        depot.log(f"loading/lane-{lane}.csv", LOADS + loads)
    assert depot.draft().found("probable-duplicates") == []


def test_equal_compartments_of_one_truck_are_no_repeat(depot):
    loads = "".join(f"{day} 09:{day.day + 10},R1,fuel,8,10,\n" * 4 for day in days())
    assert (
        depot.settings(FRANCE, FUEL, RACK).log("loading/a.csv", LOADS + loads).draft().blocking()
        == []
    )


@pytest.mark.parametrize(("voc_kg", "severity"), [(80, "blocking"), (2, "warning")])
def test_an_incident_with_and_without_its_time(depot, voc_kg, severity):
    with_log(depot, YEAR).log(
        "incidents/a.csv", f"time,description,voc_kg\n2023-04-09 11:00,Leak,{voc_kg}\n"
    )
    depot.log("incidents/b.csv", f"time,description,voc_kg\n2023-04-09,Flange leak,{voc_kg}\n")
    (finding,) = depot.draft().found("probable-duplicates")
    assert (finding["severity"], finding["file"], finding["voc_kg"]) == (
        severity,
        "incidents/b.csv",
        voc_kg,
    )


def test_a_waiver_of_the_possible_duplicates_still_holds(depot):
    with_log(depot, YEAR, settings=ONE_TANK + waiver("possible-duplicates"))
    result = depot.log("throughput/b.csv", MOVEMENTS + COPIES["at another temperature"][0]).draft()
    assert (result["status"], warnings(result)) == ("complete", [])


def test_a_join_that_doubles_each_movement(depot):
    doubled = "".join(2 * row for row in rows(days(every=3)).splitlines(keepends=True))
    finding = only_blocking(with_log(depot, doubled).draft(), "probable-duplicates")
    assert finding["voc_kg"] == pytest.approx(122 * 500 * KG_PER_M3)
