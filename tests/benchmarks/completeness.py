"""Measure missed accidents and false alarms by rhythm.

python -m tests.benchmarks.completeness [DEPOTS_PER_RHYTHM]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from tests.support.depots import Depot
from tests.support.simulated_depots import ACCIDENTS, RHYTHMS, befall, is_off, simulate


def declared(simulation):
    with tempfile.TemporaryDirectory() as folder:
        return simulation.write(Depot(Path(folder))).draft()


def measure(rhythm, depots):
    """Each depot is declared once sound, and once after each of two accidents."""
    blocked, harmful, missed = 0, 0, Counter()
    for number in range(depots):
        random = Random(f"benchmark {rhythm} {number}")
        simulation = simulate(random, rhythm)
        sound = declared(simulation)
        blocked += sound["status"] != "complete"
        for accident in list(ACCIDENTS)[number % 2 :: 2]:
            harmed = declared(befall(random, simulation, accident))
            harmful += is_off(harmed, sound)
            missed[accident] += is_off(harmed, sound) and harmed["status"] == "complete"
    causes = ", ".join(f"{name} {missed[name]}" for name in ACCIDENTS if missed[name])
    return f"| {rhythm} | {blocked} of {depots} | {missed.total()} of {harmful} | {causes} |"


if __name__ == "__main__":
    print(
        "| Rhythm | Sound depots blocked | Missed, of the accidents that move the total by over 2 % | Which |"
    )
    print("|---|---|---|---|")
    for each in RHYTHMS:
        print(measure(each, int(sys.argv[1]) if sys.argv[1:] else 64), flush=True)
