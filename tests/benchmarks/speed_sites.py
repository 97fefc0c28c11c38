"""Invented depots and logs for ``tests.benchmarks.speed``."""

from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb

from tests.support.depots import HOLDER, MOVEMENTS, NO_VRU, TANK, Depot, daily_weather

ZONE = ZoneInfo("Europe/Zurich")
LAST_YEAR = 2025
STEP_S = 10
# One afternoon in 73 has a peak above the valve's opening pressure.
_PEAKS_WAIVED = '[[waivers]]\nyear = {}\ncode = "unlogged-valve-opening"\nreason = "invented"\n'
_SAMPLES = """
COPY (
    SELECT
        strftime(timezone('Europe/Zurich', to_timestamp(s)), '%d.%m.%Y %H:%M:%S') AS "Zeit",
        replace(printf('%.2f', if(s % 6307200 = 50400, 19, 9 + 4 * sin(s / 9000))
            + hash(s) % 100 / 100), '.', ',') AS "Druck [mbar]",
        replace(printf('%.1f', 50 + 40 * sin(s / 40000)), '.', ',') AS "Füllstand [%]"
    FROM range($start, $end, $step) AS seconds(s)
) TO $path (DELIMITER ';')
"""


def write_samples(path: Path, first_day: date, last_day: date, step_s=STEP_S):
    """With ``;``, decimal commas and local time."""
    days = (first_day, last_day + timedelta(days=1))
    start, end = (int(datetime.combine(day, time(), ZONE).timestamp()) for day in days)
    path.parent.mkdir(parents=True, exist_ok=True)
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(
            _SAMPLES, {"start": start, "end": end, "step": step_s, "path": str(path)}
        )
    return path


def append_day(path: Path, day: date):
    part = write_samples(path.with_name(".day"), day, day)
    with path.open("ab") as log:
        log.write(part.read_bytes().partition(b"\n")[2])
    part.unlink()


def depot(root: Path, years: int, site_id="depot"):
    """One tank with a movement a day, daily weather, and a gas holder that has no log yet."""
    first_year = LAST_YEAR - years + 1
    head = f'name = "Invented"\nscheme = "carbura"\nlanguage = "de"\nfirst_year = {first_year}\n'
    waivers = (_PEAKS_WAIVED.format(year) for year in range(first_year, LAST_YEAR + 1))
    tables = (f"last_year = {LAST_YEAR}\n", NO_VRU, TANK, HOLDER, *waivers)
    site = Depot(root, site_id).settings(head, *tables)
    for year in range(first_year, LAST_YEAR + 1):
        days = (date(year, 1, 1) + timedelta(days=n) for n in range(365))
        rows = (f"{day} 08:00,5,{'in' if day.day % 2 else 'out'},900\n" for day in days)
        site.log(f"throughput/{year}.csv", MOVEMENTS + "".join(rows))
        site.log(f"weather/{year}.csv", daily_weather(year, 60))
    return site


def holder_log(site: Depot, name: object) -> Path:
    return site.paths.logs_dir / "gas_holder" / f"{name}.csv"
