"""Times the audit commands on ten invented years of the demo's depot, each in a new process.

python -m tests.benchmarks.audit
"""

import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median

from pipelines._scaffold.demo import logs
from pipelines._settings.loading import parse_site
from tests.support.depots import Depot, vocledger

YEARS = range(2016, 2026)
REPEATS = 5


def ten_years(root):
    settings = Path(logs.__file__).with_name("site.toml").read_text(encoding="utf-8")
    settings = settings.replace("first_year = 2023", f"first_year = {YEARS[0]}")
    depot = Depot(root).settings(settings.replace("2022-05-10", "2015-05-10"))
    site = parse_site(depot.paths.settings_file.read_bytes())
    depot.log("vru/meter.csv", "\n".join([*logs.vru_meter(YEARS[-2:], Random(0)), ""]))
    for year in YEARS:
        chance = Random(year)
        peaks = logs.pressure_peaks(year, chance)
        for source, lines in {
            "weather": logs.weather(year, chance),
            "throughput": logs.movements(logs.tank_movements(site, year, chance), year),
            "vru": logs.vru_runs(year, chance),
            "gas_holder": logs.gas_holder(site, year, peaks, chance),
            "valve_events": logs.valve_events(peaks),
        }.items():
            depot.log(f"{source}/{year}.csv", "\n".join([*lines, ""]))
    depot.publish()


def timed(root, arguments, repeats=REPEATS):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = vocledger(*arguments.split(), "-w", root)
        seconds.append(time.perf_counter() - start)
        assert done.returncode == 0, done.output
    print(f"{median(seconds):5.2f} s  {arguments}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        ten_years(Path(folder))
        for more in ("", "--json", "gasoline/tank/1", "--rows", "--row gas_holder/2024.csv:40000"):
            timed(folder, f"explain depot 2024 {more}")
        timed(folder, "seal depot 2024", repeats=1)
        timed(folder, "verify sealed/depot/2024-r1.zip")
        timed(folder, "diff depot 2024")


if __name__ == "__main__":
    main()
