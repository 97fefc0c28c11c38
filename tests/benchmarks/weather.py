"""The radiation estimates against a measured series, and the weather stage's speed.

    python -m tests.benchmarks.weather ogd-smn_gve_d_historical.csv

The file is MeteoSwiss's daily one for Geneva, with the years 2015 to 2024.
"""

import csv
import sys
import tempfile
import time
from datetime import date
from pathlib import Path
from statistics import fmean

from pipelines._runs.site_run import RunOptions, site_run
from pipelines._weather.providers.download_archive import Downloads
from pipelines._weather.providers.meteostat_archive import add_year
from pipelines._weather.stage import gather_weather
from tests.support.depots import Depot
from tests.support.weather_years import head
from voc_formulas.atmosphere import radiation_from_sunshine, radiation_from_temperatures

GENEVA_LATITUDE = 46.2475
YEARS = range(2015, 2025)
ESTIMATES = {
    "sunshine": (radiation_from_sunshine, ["sre000d0"]),
    "temperature range": (radiation_from_temperatures, ["tre200dx", "tre200dn"]),
}


def rows_by_day(path):
    with path.open(encoding="latin-1") as stream:
        rows = list(csv.DictReader(stream, delimiter=";"))
    days = (date(*time.strptime(row["reference_timestamp"][:10], "%d.%m.%Y")[:3]) for row in rows)
    return {day: row for day, row in zip(days, rows, strict=True) if day.year in YEARS}


def print_errors(rows, name):
    formula, columns = ESTIMATES[name]
    pairs = {
        day: (
            formula(GENEVA_LATITUDE, day.timetuple().tm_yday, *(float(row[c]) for c in columns)),
            float(row["gre000d0"]) * 8.64,
        )
        for day, row in rows.items()
        if all(row[column] for column in [*columns, "gre000d0"])
    }

    def bias(years):
        estimated, measured = zip(
            *(p for day, p in pairs.items() if day.year in years), strict=True
        )
        return sum(estimated) / sum(measured) - 1

    yearly = [bias([year]) for year in YEARS]
    rms = fmean((estimated - measured) ** 2 for estimated, measured in pairs.values()) ** 0.5
    print(
        f"{name}: {len(pairs)} days, bias {bias(YEARS):+.1%}, a year's mean {min(yearly):+.1%} to "
        f"{max(yearly):+.1%}, a day's RMS error {rms:.0f} J/cm² "
        f"of {fmean(measured for _, measured in pairs.values()):.0f}"
    )


def print_time(name, depot, downloads=None):
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        stages, seconds = run.stages, []
        for year, days in (downloads or {}).items():
            add_year(Downloads(stages.parsed_logs.archive), "06700", year, days, date.max)
        stages.records("weather")
        for _ in range(7):
            start = time.perf_counter()
            gather_weather(stages.db, stages.parsed_logs, stages.window, None)
            seconds.append(time.perf_counter() - start)
    print(f"ten years from {name}: {min(seconds):.2f} s")


def main(path):
    rows = rows_by_day(path)
    for name in ESTIMATES:
        print_errors(rows, name)
    columns = {"tmax": "tre200dx", "tmin": "tre200dn", "wspd": "fu3010d0"}
    downloads = {year: {} for year in YEARS}
    for day, row in rows.items():
        downloads[day.year][day] = {
            n: (float(row[c]), "metar") for n, c in columns.items() if row[c]
        }
    with tempfile.TemporaryDirectory() as folder:
        depot = Depot(Path(folder), "file").settings(head(2015, 2024))
        print_time("a file", depot.log("weather/gve.csv", path.read_bytes()))
        station = f'[weather]\nstation = "06700"\nlatitude = {GENEVA_LATITUDE}\n'
        print_time(
            "the archive", Depot(Path(folder)).settings(head(2015, 2024), station), downloads
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
