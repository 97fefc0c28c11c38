"""Measure missed accidents and false alarms by rhythm, without totals and with true ones.

python -m tests.benchmarks.completeness [DEPOTS_PER_RHYTHM]
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random

from tests.support.depots import Depot
from tests.support.simulated_depots import ACCIDENTS, RHYTHMS, befall, is_off, simulate


def declared(simulation):
    """Without totals, and with them."""
    with tempfile.TemporaryDirectory() as folder:
        depot = Depot(Path(folder))
        return [simulation.write(depot, with_totals=has).draft() for has in (False, True)]


def measure(depots, rhythm):
    """Each depot is declared once sound, and once after each of two accidents."""
    blocked, missed, harmful = (Counter(), Counter()), (Counter(), Counter()), 0
    for number in range(depots):
        random = Random(f"benchmark {rhythm} {number}")
        simulation = simulate(random, rhythm)
        sound = declared(simulation)
        for own, result in zip(blocked, sound, strict=True):
            if result["status"] != "complete":
                own[simulation.practice] += 1
                print("blocked:", rhythm, number, result.blocking()[0]["message"], file=sys.stderr)
        for accident in random.sample(list(ACCIDENTS), 2):
            harmed = declared(befall(random, simulation, accident))
            harmful += is_off(harmed[0], sound[0])
            for own, result in zip(missed, harmed, strict=True):
                if is_off(result, sound[0]) and result["status"] == "complete":
                    own[accident] += 1
                    print("missed:", rhythm, number, accident, own is missed[1], file=sys.stderr)
    cells = [*(_cell(each, depots) for each in blocked), *(_cell(each, harmful) for each in missed)]
    return f"| {rhythm} | {' | '.join(cells)} |"


def _cell(counts, of):
    kinds = ", ".join(f"{count} {name}" for name, count in counts.most_common())
    return f"{counts.total()} of {of}{kinds and ': '}{kinds}"


if __name__ == "__main__":
    print("| Rhythm | Sound depots blocked | With totals | Accidents missed | With totals |")
    print("|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for row in pool.map(partial(measure, int(sys.argv[1]) if sys.argv[1:] else 16), RHYTHMS):
            print(row, flush=True)
