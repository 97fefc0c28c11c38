"""The outlook's backtest on real years, and what the advice costs.

    python -m tests.benchmarks.outlook ogd-smn_gve_d_historical.csv

The file is MeteoSwiss's daily one for Geneva. The backtest needs its maxima from 1995 to 2024.
"""

import sys
import tempfile
import time
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import median

from pipelines._emissions.outlook.scenarios import Spread, scenarios
from pipelines._runs.site_run import RunOptions, site_run
from pipelines._weather.stage import gather_weather
from tests.benchmarks.french_site import many_loads, many_tanks
from tests.support.depots import HEAD, Depot
from tests.support.french_depot import STATED

YEARS = range(2005, 2025)
MONTHS = {6: "1 June", 7: "1 July", 8: "1 August"}
COLUMNS = ("On", "Within", "Width", "Error", "Pro rata", "Pro rata of summer")


def backtest(depot):
    head = HEAD.replace("first_year = 2023", "first_year = 1995").replace("2023", "2024")
    with site_run(depot.settings(head).paths, RunOptions(offline=True)) as run:
        stages = run.stages
        final = stages.weather
        print(*COLUMNS, sep=" | ")
        for month, name in MONTHS.items():
            cases = []
            for day in (date(year, month, 1) for year in YEARS):
                window = replace(stages.window, first_year=day.year, last_day=day)
                so_far = gather_weather(stages.db, stages.parsed_logs, window, None)[day.year]
                past = {year: final[year].means.weather for year in final if year < day.year}
                spread = Spread.of(each.hot_days() for each in scenarios(so_far, day.year, past))
                cases.append((day, spread, so_far.hot_days, final[day.year].hot_days))
            print(name, *scores(cases), sep=" | ")


def scores(cases):
    """How often the range held; then medians, in days."""
    yield f"{sum(s.p10 <= true <= s.p90 for _, s, _, true in cases)} of {len(cases)}"
    yield f"{median(s.p90 - s.p10 for _, s, _, _ in cases):.1f}"
    yield f"{median(abs(s.p50 - true) for _, s, _, true in cases):.1f}"
    for first, last in (((1, 1), (12, 31)), ((5, 1), (9, 30))):
        errors = []
        for day, _, count, true in cases:
            start, end = date(day.year, *first), date(day.year, *last)
            errors.append(abs(count * ((end - start).days + 1) / ((day - start).days + 1) - true))
        yield f"{median(errors):.1f}"


def cost(depot, title, as_of):
    with site_run(depot.paths, RunOptions(as_of=as_of, offline=True)) as run:
        draft = run.stages.draft(2023)
        seconds = []
        for _ in range(2):
            start = time.process_time()
            advice = run.stages.with_supplements(draft).advice
            seconds.append(time.process_time() - start)
    assert advice["measures"] is not None
    assert not advice.get("outlook", {}).get("note"), advice["outlook"]
    print(f"{title}, up to {draft.facts.period.last_day}: {min(seconds):.2f} s of CPU for advice")


def main(geneva):
    with tempfile.TemporaryDirectory() as folder:
        backtest(Depot(Path(folder)).log("weather/geneva.csv", geneva))
        for build in (many_tanks, many_loads):
            depot = Depot(Path(folder), build.__name__).log("weather/geneva.csv", geneva)
            build(depot)
            depot.settings(depot.paths.settings_file.read_text().replace(STATED, ""))
            for as_of in (None, date(2023, 7, 1)):
                cost(depot, build.__name__, as_of)


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_bytes())
