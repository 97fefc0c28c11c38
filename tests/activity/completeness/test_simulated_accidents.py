from random import Random

import pytest

from tests.support.simulated_depots import ACCIDENTS, RHYTHMS, befall, is_off, simulate

JUDGED = ("daily", "working days", "weekly", "monthly sums")


@pytest.mark.parametrize("rhythm", RHYTHMS)
@pytest.mark.parametrize("seed", range(2))
def test_a_sound_depot_is_complete_and_no_accident_of_a_regular_log_is(depot, rhythm, seed):
    random = Random(f"{rhythm} {seed}")
    simulation = simulate(random, rhythm)
    sound = simulation.write(depot).draft()
    assert sound["status"] == "complete", sound.blocking()
    for accident in ACCIDENTS if rhythm in JUDGED else ():
        harmed = befall(random, simulation, accident).write(depot).draft()
        assert not is_off(harmed, sound) or harmed["status"] == "incomplete", accident
