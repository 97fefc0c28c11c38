"""Times a year of one-minute levels of 30 tanks, as a whole run and again with nothing new.

    python -m tests.benchmarks.levels [--one-file] [--tanks N]

Needs Linux, and 2 GB in the temporary folder.
"""

import argparse
import tempfile
from pathlib import Path

import duckdb

from tests.benchmarks.speed import measure
from tests.support.depots import HEAD, HOT_DAYS, TANK, Depot
from tests.support.gauges import AREA_M2, FROM_LEVELS

# Every five days a tank takes 6000 m³ in 12 hours, rests, is drawn down in 72 hours, and rests.
INFLOW_M3 = 73 * 6000
_LEVELS = """
COPY (
    WITH minutes AS (
        SELECT minute, tank, (minute + 6600) % 7200 AS phase
        FROM range(525600) AS a(minute), range($first, $last + 1) AS b(tank)
    )
    SELECT strftime(TIMESTAMP '2022-12-31 23:00' + to_minutes(minute), '%Y-%m-%dT%H:%MZ') AS time,
        tank,
        round(
            (2000 + 6000 * (least(phase / 720, 1) - least(greatest(phase - 1800, 0) / 4320, 1)))
                * (1 + 0.0024 * sin(minute * pi() / 720)) * 1000 / $area_m2
            + hash(minute, tank) % 7 + if(hash(tank, minute) % 20000 = 0, 3000, 0)
        )::INTEGER AS "level [mm]",
        round(15 + 2 * sin(minute * pi() / 720), 1) AS temperature_c
    FROM minutes
    ORDER BY minute, tank
) TO $path
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--one-file", action="store_true", help="in place of one for each tank")
    parser.add_argument("--tanks", type=int, default=30)
    options = parser.parse_args()
    ids = range(1, options.tanks + 1)
    with tempfile.TemporaryDirectory() as folder:
        tanks = (TANK.replace('"5"', f'"{n}"') + FROM_LEVELS for n in ids)
        depot = Depot(Path(folder)).settings(HEAD, HOT_DAYS, *tanks)
        (logs := depot.paths.logs_dir / "levels").mkdir()
        with duckdb.connect(config={"temp_directory": f"{folder}/spill"}) as connection:
            connection.execute("SET enable_progress_bar = false")
            for first, last in [(1, ids[-1])] if options.one_file else zip(ids, ids, strict=True):
                path = str(logs / f"{first}.csv")
                values = {"first": first, "last": last, "area_m2": AREA_M2, "path": path}
                connection.execute(_LEVELS, values)
        for name in ("first run", "nothing new"):
            cost = measure("-m", "pipelines", "run", "--offline", "-w", folder)
            print(f"{name}: {cost.seconds:.1f} s, {cost.cpu_s:.1f} CPU s, {cost.memory_mb:.0f} MB")
        inflows = [each["gauged_in_m3"] for each in depot.published()["reconciliation"]]
        worst = max(abs(m3 / INFLOW_M3 - 1) for m3 in inflows)
        print(f"{len(inflows) * 525600:,} rows; the worst inflow is off by {worst:.2%}")


if __name__ == "__main__":
    main()
