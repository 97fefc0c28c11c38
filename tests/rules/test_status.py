"""The status of a declaration, and which findings it holds."""

import pytest

from tests.support.rules import declared, finding, line, severities, waiver, window
from voc_formulas import Traced

RUNNING = window("2023-06-30", "2023-07-01")


@pytest.mark.parametrize(
    ("severity", "waivers", "running", "ended"),
    [
        ("blocking", [], "incomplete", "incomplete"),
        ("blocking", [waiver()], "provisional", "complete"),
        ("warning", [], "provisional", "complete"),
        ("note", [], "provisional", "complete"),
    ],
)
def test_only_an_open_blocking_finding_makes_a_year_incomplete(severity, waivers, running, ended):
    raised = finding("default-applied", "note"), finding(severity=severity)
    assert declared(*raised, waivers=waivers, counted=RUNNING).status == running
    assert declared(*raised, waivers=waivers).status == ended


def test_a_year_that_is_counted_on_its_last_day_is_still_provisional():
    assert declared(counted=window("2023-12-31", today="2023-12-31")).status == "provisional"


@pytest.mark.parametrize(
    ("year", "status"),
    [(2022, "complete"), (2023, "incomplete"), (2024, "complete"), (None, "incomplete")],
)
def test_a_finding_counts_in_its_own_year_or_without_one_in_every_year(year, status):
    assert declared(finding(year=year)).status == status


def test_findings_stand_once_with_the_gravest_first_and_the_waived_last():
    result = declared(
        finding("log-gap"),
        finding("default-applied", "note"),
        finding("rows-withdrawn", "warning"),
        finding("rejected-row"),
        finding("rejected-row"),
        waivers=[waiver("log-gap")],
    )
    assert severities(result) == [
        ("rejected-row", "blocking"),
        ("rows-withdrawn", "warning"),
        ("default-applied", "note"),
        ("log-gap", "blocking"),
    ]


LINES = [line((2 * Traced.given(50, "hot_days")).named("voc_kg")), line(10, "tank/6")]


@pytest.mark.parametrize("needed_by", ["gasoline/tank/5", "tank/5", "hot_days"])
def test_a_missing_input_blocks_only_while_a_calculated_line_needs_it(needed_by):
    missing = finding("weather-unavailable", needed_by=needed_by)
    measured = {"year": 2023, "line_id": "gasoline/tank/5", "voc_kg": 90, "reference": "report"}
    assert severities(declared(missing, lines=LINES)) == [(missing.code, "blocking")]
    assert severities(declared(missing, lines=LINES[1:])) == [(missing.code, "warning")]
    result = declared(missing, lines=LINES, measured=[measured])
    assert severities(result) == [(missing.code, "warning")]


def test_a_note_that_no_line_needs_stays_a_note():
    note = finding("default-applied", "note", needed_by="tank/7")
    assert severities(declared(note, lines=LINES)) == [(note.code, "note")]
