"""A log without any row: when it is missed, and when it counts as zero."""

import pytest

from tests.support.rules import (
    ANY_TEXT,
    day,
    declared,
    line,
    log_rows,
    period,
    severities,
    site,
    waiver,
    window,
)
from voc_formulas import LogRows

ENDED, RUNNING = window(), window("2023-12-30", "2023-12-31")
JUNE = period("06-01", "06-30")


def absence(counted):
    return log_rows.no_rows("no-vru-hours", ANY_TEXT, 2023, counted, "vru/1")


def idle(first, until=None, subject="vru/1"):
    return {"subject": subject, "from": day(first), "reason": "overhaul"} | (
        {"until": day(until)} if until else {}
    )


@pytest.mark.parametrize(
    ("counted", "subject", "severity"),
    [(ENDED, "vru/1", "blocking"), (RUNNING, "vru/1", "warning"), (ENDED, "vru/2", "warning")],
)
def test_an_empty_log_blocks_once_the_year_has_ended_if_a_line_needs_it(counted, subject, severity):
    result = declared(absence(counted), lines=[line(10, subject)], counted=counted)
    assert severities(result) == [("no-vru-hours", severity)]
    assert (absence(counted).year, result.findings[0].subject) == (2023, "vru/1")


@pytest.mark.parametrize(
    ("missed", "waivers", "is_unknown"),
    [
        (absence(ENDED), [], True),
        (absence(ENDED), [waiver("no-vru-hours", subject="vru/1")], False),
        (absence(ENDED), [waiver("no-vru-hours", subject="vru/2")], True),
        (absence(ENDED), [waiver("no-vru-hours", year=2022)], True),
        (absence(RUNNING), [], False),
        (None, [], False),
    ],
)
def test_only_a_waiver_turns_an_ended_years_empty_log_into_zero(missed, waivers, is_unknown):
    assert log_rows.leaves_unknown(site(waivers=waivers), missed, 2023) is is_unknown


def test_an_unknown_figure_has_no_value_and_cites_no_row():
    hours = log_rows.unknown("run_hours", "vru/1")
    assert (hours.value, hours.name, hours.detail) == (None, "run_hours", "vru/1")
    assert hours.source == LogRows()


@pytest.mark.parametrize(
    ("service", "idle_times", "excused", "needs_rows"),
    [
        ({}, [], [], True),
        ({"until": day("05-31")}, [], [], False),
        ({"until": day("06-01")}, [], [], True),
        ({"from": day("06-30")}, [], [], True),
        ({"from": day("07-01")}, [], [], False),
        ({}, [idle("06-01", "06-30")], [], False),
        ({}, [idle("06-02", "06-30")], [], True),
        ({}, [idle("06-01", "06-29")], [], True),
        ({}, [idle("06-01", "06-29")], [day("06-30")], False),
        ({}, [idle("01-01", subject="site")], [], False),
        ({}, [idle("01-01", subject="vru/2")], [], True),
        ({"until": day("06-20")}, [idle("05-01", "06-10"), idle("06-11", "06-20")], [], False),
    ],
)
def test_one_day_of_service_that_is_not_idle_needs_rows(service, idle_times, excused, needs_rows):
    depot = site(vrus=[{"id": "1", "capacity_m3_h": 900, **service}], idle=idle_times)
    assert log_rows.needs_rows(depot, "vru/1", depot.vrus[0], JUNE, excused) is needs_rows


def test_idle_days_include_both_ends_and_stay_within_the_period():
    depot = site(idle=[idle("05-01", "06-01"), idle("06-15", "06-15"), idle("06-30")])
    assert depot.idle_days("vru/1", JUNE) == {day("06-01"), day("06-15"), day("06-30")}
    around = [depot.is_idle("vru/1", day(each)) for each in ("06-14", "06-15", "06-16")]
    assert around == [False, True, False]
