"""Parallel exports, of which one stops."""

import pytest

from tests.support.busy_depot import days
from tests.support.french_depot import FRANCE, FUEL, LOADS, RACK
from tests.support.totals import totals

LAST_YEAR = {"lane-1-2023": (2023, 30), "lane-2-2023": (2023, 20)}


def test_a_total_tells_a_month_of_manual_tickets_from_a_stopped_export(depot):
    by_hand = days("2023-03-01", "2023-03-31")
    main = (f"{day} 07:00,R1,fuel,30,10,\n" for day in days())
    tickets = (f"{day} 15:{day.day:02},R1,fuel,10,10,\n" for day in by_hand)
    depot.settings(FRANCE, FUEL, RACK).log("loading/system.csv", LOADS + "".join(main))
    result = depot.log("loading/manual-tickets.csv", LOADS + "".join(tickets)).draft()
    assert [finding["code"] for finding in result.blocking()] == ["log-gap"]
    depot.log("totals/a.csv", totals(f"2023,rack/R1,loaded_m3,{365 * 30 + 31 * 10},fuel"))
    assert depot.draft().blocking() == []


def declared_2024(depot, exports):
    """Each export is a year, its daily m³ and perhaps its last day."""
    depot.settings(FRANCE.replace("last_year = 2023", "last_year = 2024"), FUEL, RACK)
    for number, (name, (year, m3, *last)) in enumerate(exports.items()):
        logged = days(f"{year}-01-01", f"{year}-{last[0] if last else '12-31'}")
        loads = (f"{d} {6 + 3 * number:02}:{d.day:02},R1,fuel,{m3},10,\n" for d in logged)
        depot.log(f"loading/{name}.csv", LOADS + "".join(loads))
    return depot.draft(2024)


@pytest.mark.parametrize(
    ("exports", "is_missed"),
    [
        ({"lane-1-2024": (2024, 30)}, True),
        ({"lane-1-2024": (2024, 30), "lane-2-2024": (2024, 20)}, False),
        ({"lane-1-2024": (2024, 30), "tickets": (2024, 20, "02-20")}, True),
        ({"lane-1-2024": (2024, 48)}, False),
        ({"lane-1-2024": (2024, 30), "north": (2024, 8)}, False),
        ({"lane-1-2024": (2024, 30), "lane-2-2023": (2023, 20, "09-30")}, False),
    ],
    ids=["forgotten", "goes on", "beside tickets", "taken over", "renamed", "ended in autumn"],
)
def test_an_export_that_ran_until_new_year_is_missed_in_the_next(depot, exports, is_missed):
    gaps = declared_2024(depot, LAST_YEAR | exports).found("log-gap")
    stopped = ["loading/tickets.csv"] * ("tickets" in exports)
    assert [gap["file"] for gap in gaps] == stopped + ["loading/lane-2-2023.csv"] * is_missed
