"""The whole run of a site with 50 000 leak points, all read in each of five years.

python -m tests.benchmarks.leak_points [FOLDER]
"""

import random
import resource
import sys
import tempfile
import time
from pathlib import Path

from tests.support.depots import Depot, vocledger
from tests.support.process_sites import HEAD, LEAKS

POINTS = 50_000
KINDS = ["valve,gas", "valve,light-liquid", "connector,gas", "flange,", "pump,light-liquid"]


def write_site(root):
    draw = random.Random(8)
    groups = (
        f'[[fugitives]]\nid = "unit-{n}"\nprefixes = ["U{n}-"]\npoints = 17000\n' for n in range(3)
    )
    depot = Depot(root).settings(HEAD.replace("first_year = 2023", "first_year = 2019"), *groups)
    for year in range(2019, 2024):
        rows = []
        for n in range(POINTS):
            point, day = (
                f"U{n % 3}-{n:05},{draw.seed(n) or draw.choice(KINDS)}",
                n * 28 // POINTS + 1,
            )
            draw.seed(f"{year}{n}")
            ppm = 0 if draw.random() < 0.5 else min(round(draw.lognormvariate(3, 3)), 100_000)
            rows.append(f"{year}-05-{day:02} 09:00,{point},{ppm}\n")
            if ppm > 5000 and draw.random() < 0.8:
                rows.append(f"{year}-06-{day:02} 09:00,{point},{draw.randrange(200)}\n")
        depot.log(f"leaks/{year}.csv", LEAKS + "".join(rows))


def measure(root):
    write_site(root)
    started = time.perf_counter()
    done = vocledger("run", "--offline", "-w", root)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(done.output[-900:])
    print(f"{time.perf_counter() - started:.1f} s, {used.ru_utime + used.ru_stime:.1f} s of CPU")
    print(f"{used.ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(sys.argv[1] if sys.argv[1:] else folder))
