"""Measure missed accidents and false alarms by rhythm: python -m tests.benchmarks.completeness [DRAWS]."""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from tests.support.depots import Depot
from tests.support.simulated_depots import ACCIDENTS, RHYTHMS, draw, is_missed


def measure(rhythm, draws):
    counts, missed = Counter(), Counter()
    for number in range(draws):
        accident = list(ACCIDENTS)[number % len(ACCIDENTS)]
        with tempfile.TemporaryDirectory() as folder:
            names = iter("ab")
            random = Random(f"benchmark {rhythm} {number}")
            sound, harmed = draw(random, rhythm, accident, lambda: Depot(Path(folder), next(names)))  # noqa: B023
        total_kg = harmed["total_voc_kg"]
        counts["blocked"] += sound["status"] != "complete"
        counts["harmful"] += total_kg is None or abs(total_kg / sound["total_voc_kg"] - 1) > 0.02
        missed[accident] += is_missed(sound, harmed)
        if sound["status"] != "complete" or is_missed(sound, harmed):
            print(
                f"{rhythm} {number} {accident}: {sound['status']}, {total_kg / sound['total_voc_kg']:.3f}"
                if total_kg
                else number,
                file=sys.stderr,
            )
    causes = ", ".join(f"{name} {count}" for name, count in missed.items() if count)
    return f"| {rhythm} | {counts['blocked']} of {draws} | {missed.total()} of {counts['harmful']} | {causes} |"


if __name__ == "__main__":
    print(
        "| Rhythm | Sound depots blocked | Missed, of accidents over 2 % | Which |\n|---|---|---|---|"
    )
    for each in RHYTHMS:
        print(measure(each, int(sys.argv[1] if sys.argv[1:] else 1024) // len(RHYTHMS)), flush=True)
