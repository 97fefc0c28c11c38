"""Invented leak surveys, as contractors write them. All points are valves in gas."""

import pytest
from pytest import approx

from tests.support.depots import Depot
from tests.support.process_sites import HEAD, TWO_YEARS

GROUP = '[[fugitives]]\nid = "unit"\n'
HEADING = "Date;Repère;Composant;Fluide;Concentration [ppm]"
# EPA-453/R-95-017, tables 2-11 and 2-13, in kg/h.
ZERO, PEGGED, PEGGED_LOW = 6.6e-7, 0.11, 0.024


def kg_h(ppm):
    return 1.87e-6 * ppm**0.873


def survey(cells, further="", day="2023-03-01", name="V-{}"):
    rows = (f"{day};{name.format(n)};vanne;gaz;{rest}\n" for n, rest in enumerate(cells))
    return f"{HEADING}{further}\n" + "".join(rows)


def draft(tmp_path, log, *settings):
    return Depot(tmp_path).settings(HEAD, GROUP, *settings).log("leaks/a.csv", log).draft()


def right(result, mean_kg_h):
    assert result.blocking() == []
    assert result["total_voc_kg"] == approx(8760 * mean_kg_h)


def doubt(result):
    (finding,) = result.blocking()
    assert finding["code"] == "unclear-readings"
    return finding


@pytest.mark.parametrize(
    ("log", "mean_kg_h"),
    [
        (survey([">100000", "> 99999", "<5", "<1", "40"]), 2 * PEGGED + kg_h(2.5) + ZERO + kg_h(40)),
        (survey(["43;3", "2;3", "100000;3"], ";Bruit de fond [ppm]"), kg_h(40) + ZERO + PEGGED),
        ("Date;Tag;Component;Reading\n2023-03-01;V-1;valve;0\n", 4.9e-7),
    ],
)  # fmt: skip
def test_the_ends_of_the_scale_a_background_and_no_service(tmp_path, log, mean_kg_h):
    right(draft(tmp_path, log), mean_kg_h)


@pytest.mark.parametrize("cells", [[">10000", ">10000", ">9999"], ["50000"] * 3])
def test_a_shorter_scale_blocks_until_it_is_stated(tmp_path, cells):
    assert "beyond the instrument's scale" in doubt(draft(tmp_path, survey(cells)))["message"]
    right(draft(tmp_path, survey(cells), "pegged_ppm = 10000"), 3 * PEGGED_LOW)


@pytest.mark.parametrize(
    ("further", "cells", "day", "leaking_h"),
    [
        (";Date de réparation;Mesure après réparation [ppm]", "2023-03-11;40", "2023-03-01", 69 * 24),
        (";Repair date;Retest date;Retest reading", "2023-03-05;2023-03-11;40", "2023-03-01", 69 * 24),
        (";Reparaturdatum;Nachmessung [ppm]", "2023-03-01;40", "2023-03-01 10:00", 59 * 24 + 10),
    ],
)  # fmt: skip
def test_the_reading_after_a_repair_is_a_second_one(tmp_path, further, cells, day, leaking_h):
    log = survey([f"100000;{cells}", "0" + ";" * further.count(";")], further, day)
    share = leaking_h / 8760
    right(draft(tmp_path, log), share * PEGGED + (1 - share) * kg_h(40) + ZERO)


def test_a_second_reading_needs_its_day(tmp_path):
    log = survey(["100000;40"], ";Mesure après réparation [ppm]")
    (asked,) = draft(tmp_path, log).found("unreadable-file")
    same_day, _other_folder = asked["question"]["answers"]
    right(draft(tmp_path, log, same_day["toml"]), (59 * PEGGED + 306 * kg_h(40)) / 365)


def test_a_second_reading_without_a_day_or_a_number_is_rejected(tmp_path):
    cells = ["100000;;40", "100000;2023-02-01;40", "100000;2023-04-01;n.d.", "0;;n/a"]
    result = draft(tmp_path, survey(cells, ";Repair date;Retest"))
    assert [finding["line"] for finding in result.found("rejected-row")] == [2, 3, 4]


@pytest.mark.parametrize("points", ["points = 10\n", 'components = { "valve/gas" = 10 }\n'])
def test_a_list_of_leaks_is_no_sample_unless_that_is_said(tmp_path, points):
    log, leaks = survey(["100000", "20000", "700"]), PEGGED + kg_h(20000) + kg_h(700)
    assert doubt(draft(tmp_path, log, points))["voc_kg"] == approx(8760 * leaks * 7 / 3)
    right(draft(tmp_path, log, points, 'unread_points = "no-leak"'), leaks + 7 * ZERO)
    right(draft(tmp_path, log, points, 'unread_points = "unmeasured"'), leaks * 10 / 3)


def test_inaccessible_points_and_unlisted_kinds_beside_a_list_of_leaks(tmp_path):
    keys = 'components = { "valve/gas" = 6, "pump/light-liquid" = 4 }\ninaccessible_points = 2\n'
    result = draft(tmp_path, survey(["100000"]), keys, 'unread_points = "no-leak"')
    right(result, PEGGED * 10 / 8 + 5 * ZERO + 4 * 7.5e-6)


def test_a_sample_is_extrapolated_unless_it_is_thin(tmp_path):
    log, mean = survey(["100000", "0", "0", "0"]), (PEGGED + 3 * ZERO) / 4
    right(draft(tmp_path, log, "points = 20"), 20 * mean)
    assert doubt(draft(tmp_path, log, "points = 21"))["voc_kg"] == approx(8760 * 17 * mean)


def test_points_without_a_value_are_weighed(tmp_path):
    log, read = survey(["100000", "0", "0", "", "n.d."]), PEGGED + 2 * ZERO
    assert doubt(draft(tmp_path, log))["voc_kg"] == approx(8760 * read * 2 / 3)
    right(draft(tmp_path, log, 'points = 5\nunread_points = "no-leak"'), read + 2 * ZERO)
    right(draft(tmp_path, log, "points = 5\ninaccessible_points = 2"), read * 5 / 3)


def test_names_that_differ_in_punctuation_are_asked_about(tmp_path):
    depot = Depot(tmp_path).log("leaks/2023.csv", survey(["100000"]))
    depot.log("leaks/2024.csv", survey(["0"], day="2024-01-01", name="v {}"))
    assert not depot.settings(TWO_YEARS, GROUP).draft(2023).blocking()
    assert "V-0, v 0" in doubt(depot.draft(2024))["message"]
    for answer, mean_kg_h in (("true", ZERO), ("false", PEGGED + ZERO)):
        depot.settings(TWO_YEARS, GROUP, f"ignore_punctuation = {answer}")
        right(depot.draft(2024), mean_kg_h * 366 / 365)


def test_one_name_for_two_components_blocks(tmp_path):
    log = survey(["100000"]) + "2023-03-01;V-0;bride;gaz;0\n"
    assert "different components" in doubt(draft(tmp_path, log))["message"]


@pytest.mark.parametrize(("ppm", "severity"), [(0, "warning"), (500, "blocking")])
def test_a_leak_while_its_group_is_out_of_service_blocks(tmp_path, ppm, severity):
    log = survey([40, 60]) + f"2023-03-01;V-0;vanne;gaz;90\n2023-09-01;V-0;vanne;gaz;{ppm}\n"
    (finding,) = draft(tmp_path, log, "until = 2023-06-30").found("group-out-of-service")
    assert finding["severity"] == severity


@pytest.mark.parametrize(
    ("heading", "remedy"),
    [("Nombre de composants", "a row of its own"), ("Teneur en COV [%]", "voc_share")],
)
def test_a_column_that_cannot_be_read_says_what_to_do(tmp_path, heading, remedy):
    (finding,) = draft(tmp_path, survey(["40;12", "70;12"], f";{heading}")).found("open-question")
    assert remedy in finding["message"]
    assert finding["question"]["answers"][0]["reading_message"]["key"] == "reading.stated-instead"
