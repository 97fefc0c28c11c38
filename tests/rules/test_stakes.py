"""The kg that a doubt puts at stake, and when they block (docs/completeness.md).

The site emits 1000 kg, so 1 % is 10 kg.
"""

import math

import pytest

from tests.support.rules import declared, doubt, figures, line, waiver
from voc_formulas import FileRows, LogRows, Setting, Traced


def logged(value, name, *lines, sheet=None, files=("a.csv",)):
    rows = LogRows(tuple(FileRows.of(file, "ab12", lines, sheet) for file in files))
    return Traced.given(value, name, source=rows)


INFLOW = logged(1200, "inflow_m3", 2, 3)
DIESEL_INFLOW = logged(1200, "inflow_m3", 4, 5)
FACTOR = Traced.given(0.5, "paint_factor", source=Setting("tanks.5.paint_factor"))
TANK = line((FACTOR * INFLOW).named("voc_kg"))
LINES = [TANK, line(400, "tank/6")]


def more(kg):
    return {"amounts": ((INFLOW, 1200 + 2 * kg),)}


def setting(key, value):
    return {"settings": ((key, value),)}


MORE_DIESEL = {"amounts": ((DIESEL_INFLOW, 9000),)}
NO_GUESS = setting("tanks.5.paint_factor", math.nan)


def weighed(*doubts, lines=LINES, **settings):
    """Each doubt's severity and kg, in the order given. Their subjects tell them apart."""
    found = {f.subject: f for f in declared(*doubts, lines=lines, **settings).findings}
    own = (found[each.finding.subject] for each in doubts)
    return [(each.severity, each.voc_kg) for each in own]


def stake(*alternatives, code="log-gap", severity="blocking", **settings):
    (found,) = weighed(doubt(*alternatives, code=code, severity=severity, subject="a"), **settings)
    return found


def doubts_of(*kgs):
    return [doubt(more(kg), subject=f"tank/{n}") for n, kg in enumerate(kgs)]


@pytest.mark.parametrize(
    ("kg", "severity", "status"),
    [
        (0, "warning", "complete"),
        (9.9375, "warning", "complete"),
        (10, "blocking", "incomplete"),
        (-9.9375, "warning", "complete"),
        (-10, "blocking", "incomplete"),
    ],
)
def test_a_doubt_blocks_from_one_per_cent_of_the_total_and_changes_no_figure(kg, severity, status):
    result = declared(doubt(more(kg)), lines=LINES)
    assert [(f.severity, f.voc_kg) for f in result.findings] == [(severity, abs(kg))]
    assert (result.status, result.totals.voc_kg) == (status, 1000)


def test_the_message_gives_the_stake_to_two_digits_and_the_total():
    (found,) = declared(doubt(more(123)), lines=LINES).findings
    assert figures(found.text) == {120, 1000}


@pytest.mark.parametrize(("kg", "remarks"), [(0, 1), (1, 1), (3, 2)])
def test_the_stake_and_a_turned_verdict_are_each_added_to_the_findings_own_message(kg, remarks):
    raised = doubt(more(kg))
    found = declared(raised, lines=LINES, limits={"voc_kg_a": 1002}).findings[0]
    assert (found.text.key, len(found.text.further)) == (raised.finding.text.key, remarks)


def test_nothing_at_stake_does_not_block_a_total_of_zero():
    assert stake(more(50), lines=[line((0 * INFLOW).named("voc_kg"))]) == ("warning", 0)


def test_a_doubt_that_cannot_be_estimated_blocks():
    assert stake() == stake(NO_GUESS) == ("blocking", None)
    beside = weighed(doubt(subject="a"), doubt(NO_GUESS, subject="b"), *doubts_of(9))
    assert beside == [("blocking", None), ("blocking", None), ("warning", 9)]


@pytest.mark.parametrize(
    ("kgs", "blocking"),
    [((6, 3.5), []), ((6, 4), [6]), ((5, 2, 3), [5]), ((4.5, 2, 3), []), ((50, 9, 8, 1), [50, 9])],
)
def test_small_doubts_block_once_they_add_up_and_the_smallest_only_warn(kgs, blocking):
    expected = [("blocking" if kg in blocking else "warning", kg) for kg in kgs]
    assert weighed(*doubts_of(*kgs)) == expected


def test_a_waived_doubt_or_a_mere_warning_does_not_add_up():
    this_year, last_year = (waiver(subject="tank/1", year=year) for year in (2023, 2022))
    assert weighed(*doubts_of(6, 5), waivers=[this_year])[0] == ("warning", 6)
    assert weighed(*doubts_of(6, 5), waivers=[last_year])[0] == ("blocking", 6)
    warning = doubt(more(5), severity="warning", subject="a")
    assert weighed(*doubts_of(6), warning) == [("warning", 6), ("warning", 5)]


@pytest.mark.parametrize("kg", [1, 500])
@pytest.mark.parametrize("severity", ["warning", "note"])
def test_a_stake_never_makes_a_finding_graver(severity, kg):
    assert stake(more(kg), severity=severity) == (severity, kg)


def test_a_doubt_on_which_no_line_depends_is_a_note_but_a_setting_still_warns():
    assert stake(MORE_DIESEL) == ("note", 0)
    assert stake(setting("tanks.9.diameter_m", 20), code="implausible-setting") == ("warning", 0)


def test_a_measured_line_depends_on_no_log():
    measured = {"year": 2023, "line_id": TANK.id, "voc_kg": 590, "reference": "report"}
    assert stake(more(500), measured=[measured]) == ("note", 0)


def test_the_changes_of_all_lines_add_up_with_their_signs():
    rising = line((INFLOW / 4).named("voc_kg"), "fittings")
    falling = line((600 - INFLOW / 4).named("voc_kg"), "fittings")
    assert stake(more(20), lines=[TANK, rising]) == ("blocking", 30)
    assert stake(more(20), lines=[TANK, falling]) == ("blocking", 10)


def test_of_several_corrections_the_gravest_counts():
    assert stake(more(3), more(-20), more(5)) == ("blocking", 20)
    assert stake(more(3), NO_GUESS) == ("blocking", None)
    assert stake(MORE_DIESEL, more(0)) == ("warning", 0)
    assert stake(more(-5), more(3), limits={"voc_kg_a": 1002}) == ("blocking", 3)


def test_beside_an_unknown_line_the_share_is_of_the_known_ones():
    lines = [*LINES, line(None, "tank/7")]
    assert stake(more(9.9375), lines=lines) == ("warning", 9.9375)
    assert stake(more(10), lines=lines) == ("blocking", 10)


def test_only_the_doubt_that_feeds_an_unknown_line_cannot_be_estimated():
    unknown = line((DIESEL_INFLOW * Traced.given(None, "hot_days")).named("voc_kg"), "tank/7")
    found = weighed(*doubts_of(1), doubt(MORE_DIESEL, subject="a"), lines=[*LINES, unknown])
    assert found == [("warning", 1), ("blocking", None)]


@pytest.mark.parametrize(
    ("limit_kg", "kg", "severity"),
    [
        (1002, 2, "warning"),
        (1002, 2.5, "blocking"),
        (1002, -2.5, "warning"),
        (998, -1.5, "warning"),
        (998, -2, "blocking"),
        (998, 2, "warning"),
    ],
)
def test_a_small_doubt_blocks_where_it_could_turn_a_verdict(limit_kg, kg, severity):
    assert stake(more(kg), limits={"voc_kg_a": limit_kg}) == (severity, abs(kg))


@pytest.mark.parametrize(
    ("kg", "limit_kg", "severity"),
    [(9, 2000, "warning"), (10, 2000, "blocking"), (3, 1002, "blocking"), (-3, 1002, "warning")],
)
def test_kg_that_no_input_gives_are_weighed_and_can_turn_a_verdict(kg, limit_kg, severity):
    assert stake({"more_kg": kg}, limits={"voc_kg_a": limit_kg}) == (severity, abs(kg))


def test_only_the_doubt_that_turns_the_verdict_blocks():
    found = weighed(*doubts_of(1, 3, -4), limits={"voc_kg_a": 1002})
    assert found == [("warning", 1), ("blocking", 3), ("warning", 4)]


def test_a_doubt_blocks_where_it_could_start_a_duty_to_report():
    lines = [TANK, line(99_395, "tank/6")]
    assert stake(more(4.5), lines=lines) == ("warning", 4.5)
    assert stake(more(5), lines=lines) == ("blocking", 5)


def test_a_doubt_that_moves_no_line_blocks_if_it_turns_a_limit_or_its_mass_flow():
    permit = {"limits": {"voc_kg_a": 1002}}
    assert stake(setting("limits.voc_kg_a", 999), **permit) == ("blocking", 0)
    assert stake(setting("limits.voc_kg_a", 1000), **permit) == ("note", 0)
    # 4 g/m³ are over the LRV's limit, which applies from 3 kg/h: from a capacity of 1125 m³/h.
    vru = {"id": "1", "capacity_m3_h": 900, "measurements": [{"date": "2023-01-10", "voc_g_m3": 4}]}
    assert stake(setting("vrus.1.capacity_m3_h", 1130), vrus=[vru]) == ("blocking", 0)
    assert stake(setting("vrus.1.capacity_m3_h", 1120), vrus=[vru]) == ("note", 0)


def test_a_verdict_that_is_or_becomes_unknown_is_not_turned():
    permit = {"limits": {"voc_kg_a": 1002}}
    unmeasured = {"vrus": [{"id": "1", "capacity_m3_h": 900}], "limits": {"vru_voc_g_m3": 2}}
    assert stake(setting("vrus.1.measurements", 3), **unmeasured) == ("note", 0)
    assert stake(setting("limits.voc_kg_a", math.nan), **permit) == ("note", 0)


def test_a_correction_finds_its_setting_or_figure_wherever_a_line_uses_it():
    assert stake(setting("tanks.5.paint_factor", 0.25)) == ("blocking", 300)
    relabelled = line((INFLOW.labelled(symbol="Q") / 2).named("voc_kg"))
    assert stake(more(50), lines=[relabelled]) == ("blocking", 50)
    assert stake({"amounts": ((TANK.voc_kg, 650),)}) == ("blocking", 50)


def test_a_correction_leaves_other_figures_of_the_same_name_or_rows_alone():
    outflow = Traced.given(700, "outflow_m3", source=INFLOW.source)
    other = line((DIESEL_INFLOW + outflow).named("voc_kg"), "tank/6")
    assert stake(more(50), lines=[TANK, other]) == ("blocking", 50)
    assert stake({"amounts": ((TANK.voc_kg, 650),)}, lines=[TANK, other]) == ("blocking", 50)


@pytest.mark.parametrize(
    ("event", "kg"),
    [
        (logged(30, "voc_kg", 7, sheet="May"), 30),
        (logged(30, "voc_kg", 8, sheet="May"), 0),
        (logged(30, "voc_kg", 7, sheet="June"), 0),
        (logged(30, "voc_kg", 7, sheet="May", files=["b.csv"]), 0),
        (logged(30, "voc_kg", 7, 8, sheet="May"), 0),
        (logged(30, "voc_kg", 7, 9, sheet="May"), 0),
        (logged(30, "voc_kg", 7, sheet="May", files=["a.csv", "b.csv"]), 0),
    ],
)
def test_a_dropped_row_takes_out_the_figure_that_comes_from_that_row_alone(event, kg):
    dropped = {"dropped_rows": (("a.csv", "May", 7),)}
    assert stake(dropped, lines=[*LINES, line(event, "incidents")])[1] == kg


def test_two_doubts_may_correct_one_figure_by_its_value_and_by_its_row():
    event = logged(30, "voc_kg", 7)
    smaller = doubt({"amounts": ((event, 28),)}, subject="a")
    dropped = doubt({"dropped_rows": (("a.csv", None, 7),)}, subject="b")
    found = weighed(smaller, dropped, lines=[*LINES, line(event, "incidents")])
    assert found == [("warning", 2), ("blocking", 30)]
