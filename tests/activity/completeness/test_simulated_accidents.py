from random import Random

import pytest

from tests.support.simulated_depots import ACCIDENTS, PRACTICES, RHYTHMS, befall, is_off, simulate

JUDGED = ("daily", "working days", "weekly", "monthly sums")


@pytest.mark.parametrize("rhythm", JUDGED)
def test_no_accident_of_a_regular_log_is_complete_but_for_rows_lost_here_and_there(depot, rhythm):
    random = Random(rhythm)
    simulation = simulate(random, rhythm, "plain")
    sound = simulation.write(depot).draft()
    assert sound["status"] == "complete", sound.blocking()
    for accident in ACCIDENTS.keys() - {"thinned"}:
        harmed = befall(Random(accident), simulation, accident).write(depot).draft()
        assert not is_off(harmed, sound) or harmed["status"] == "incomplete", accident


@pytest.mark.parametrize("rhythm", RHYTHMS)
def test_with_true_totals_no_accident_of_any_rhythm_is_complete(depot, rhythm):
    random = Random(rhythm)
    simulation = simulate(random, rhythm)
    sound = simulation.write(depot, with_totals=True).draft()
    assert sound["status"] == "complete", sound.blocking()
    for accident in ACCIDENTS:
        harmed = befall(random, simulation, accident).write(depot, with_totals=True).draft()
        assert not is_off(harmed, sound) or harmed["status"] == "incomplete", accident


@pytest.mark.parametrize("practice", PRACTICES)
def test_no_ordinary_practice_blocks_a_sound_depot(depot, practice):
    sound = simulate(Random(practice), "working days", practice).write(depot).draft()
    assert sound["status"] == "complete", sound.blocking()
