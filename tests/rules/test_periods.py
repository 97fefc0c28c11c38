"""Which days a run counts, and when a year has ended."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.rules import WHOLE_YEAR, Period, UserError, day, period, site, window


@pytest.mark.parametrize(
    ("last_day", "today", "has_ended"),
    [
        ("2023-12-31", "2024-01-01", True),
        ("2024-03-01", "2024-03-02", True),
        ("2023-12-30", "2024-01-01", False),
        ("2023-12-31", "2023-12-31", False),
    ],
)
def test_a_year_has_ended_once_its_last_day_is_counted_and_over(last_day, today, has_ended):
    assert window(last_day, today).has_ended(2023) is has_ended


def test_a_window_holds_whole_years_up_to_its_last_day():
    counted = window("2023-03-15", "2025-06-01", first_year=2022)
    assert list(counted.years) == [2022, 2023]
    assert counted.period(2022) == Period(date(2022, 1, 1), date(2022, 12, 31))
    assert counted.period(2023) == period("01-01", "03-15")


# At any hour, one of these has another date than this machine.
@pytest.mark.parametrize("zone", ["Etc/GMT-14", "Etc/GMT+12"])
def test_a_run_counts_up_to_yesterday_at_the_site(zone):
    before = datetime.now(ZoneInfo(zone)).date()
    counted = site(timezone=zone).reporting_window()
    assert before <= counted.today <= datetime.now(ZoneInfo(zone)).date()
    assert (counted.first_year, counted.last_day) == (2023, counted.today - timedelta(days=1))


def test_as_of_may_be_today_but_no_later():
    today = site().reporting_window().today
    assert site().reporting_window(today).last_day == today
    with pytest.raises(UserError, match="--as-of"):
        site().reporting_window(today + timedelta(days=1))


def test_a_run_never_counts_past_the_last_year():
    closed = site(last_year=2023)
    assert closed.reporting_window(date(2024, 1, 1)).last_day == day("12-31")
    assert closed.reporting_window(day("12-30")).last_day == day("12-30")


def test_a_period_includes_both_its_ends():
    days = period("02-27", "03-01")
    assert list(days.each_day()) == [day("02-27"), day("02-28"), day("03-01")]
    assert (days.days, days.year, str(days)) == (3, 2023, "2023-02-27/2023-03-01")
    inside = [day(each) in days for each in ("02-26", "02-27", "03-01", "03-02")]
    assert inside == [False, True, True, False]


def test_a_period_runs_from_local_midnight_to_local_midnight():
    zurich = ZoneInfo("Europe/Zurich")
    assert [each.isoformat() for each in period("03-26", "03-26").instants(zurich)] == [
        "2023-03-26T00:00:00+01:00",
        "2023-03-27T00:00:00+02:00",
    ]
    assert period("03-26", "03-26").hours(zurich) == 23
    assert period("10-29", "10-29").hours(zurich) == 25
    assert WHOLE_YEAR.hours(zurich) == 8760


def test_each_cut_inside_a_period_begins_a_part():
    cuts = map(day, ["07-01", "06-30", "06-10", "06-10", "06-01", "05-31"])
    assert period("06-01", "06-30").cut(cuts) == [
        period("06-01", "06-09"),
        period("06-10", "06-29"),
        period("06-30", "06-30"),
    ]
