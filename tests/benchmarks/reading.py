"""Times the reader against DuckDB's bare CSV-to-Parquet copy, on an invented gas-holder log.

    python -m tests.benchmarks.reading [YEARS]

A year is 3.15 million rows: one every ten seconds, with ``;``, decimal commas and local time.
Each read runs in a process of its own, so that the peak memory is its own.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS_A_YEAR = 3_153_600
REPEATS = 5
WRITE = """
COPY (
    SELECT
        strftime(
            timezone('Europe/Zurich', to_timestamp(1420066800 + 10 * i)), '%d.%m.%Y %H:%M:%S'
        ) AS "Zeit",
        replace(printf('%.2f', 9 + 4 * sin(i / 900) + hash(i) % 100 / 100), '.', ',')
            AS "Druck [mbar]",
        replace(printf('%.1f', 50 + 40 * sin(i / 4000)), '.', ',') AS "Füllstand [%]"
    FROM range($rows) AS steps(i)
) TO $path (DELIMITER ';')
"""
COPY = "COPY (FROM read_csv($log, delim = ';', decimal_separator = ',')) TO $copy (FORMAT parquet)"


def write(log, rows):
    import duckdb

    duckdb.execute("SET enable_progress_bar = false")
    duckdb.execute(WRITE, {"rows": rows, "path": str(log)})


def copy(log, _rows):
    import duckdb

    # The first bound parameter imports pandas, which is no part of the copy.
    duckdb.execute("SELECT ?", ["warm"]).execute("SET enable_progress_bar = false")
    start = time.perf_counter()
    duckdb.execute(COPY, {"log": str(log), "copy": str(log.with_suffix(".parquet"))})
    return time.perf_counter() - start


def read(log, rows):
    from pipelines._ingest.parsing.reader import ReadingContext, read_file
    from pipelines._ingest.sources.file_reading import LogFile
    from pipelines._settings.loading import parse_site

    site = parse_site(b'name = "Invented"\nscheme = "carbura"\nfirst_year = 2015')
    name = "gas_holder/log.csv"
    start = time.perf_counter()
    reading = read_file(LogFile(name, log), ReadingContext.of(site, name), log.parent / "out")
    assert reading.records == rows, reading
    return time.perf_counter() - start


def measured(step, log, rows):
    command = [sys.executable, "-m", __spec__.name, step, str(log), str(rows)]
    return tuple(map(float, subprocess.check_output(command).split()))


def main(years):
    rows = ROWS_A_YEAR * years
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        measured("write", log, rows)
        repeats = range(REPEATS if years == 1 else 1)
        runs = [(measured("copy", log, rows), measured("read", log, rows)) for _ in repeats]
        print(f"{rows:,} rows, {log.stat().st_size / 1e6:.0f} MB, best of {len(runs)}")
    (copy_s, copy_mb), (read_s, read_mb) = map(min, zip(*runs, strict=True))
    print(f"DuckDB {copy_s:.2f} s, {copy_mb:.0f} MB")
    print(f"reader {read_s:.2f} s, {read_mb:.0f} MB: {read_s / copy_s:.2f} times as long")


if __name__ == "__main__":
    if len(sys.argv) == 4:
        step = {"write": write, "copy": copy, "read": read}[sys.argv[1]]
        seconds = step(Path(sys.argv[2]), int(sys.argv[3]))
        print(seconds or 0, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 1)
