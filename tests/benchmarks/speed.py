"""Prints the table of docs/performance.md: whole commands on invented data, against baselines.

    python -m tests.benchmarks.speed [ROW ...] [--repeats N]

Each command runs in a process of its own, and the fastest of its repeats counts. Needs Linux, and
4 GB in the temporary folder.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, partial
from pathlib import Path
from select import select

from pipelines._ingest.archive.archive import Archive
from tests.benchmarks.speed_sites import LAST_YEAR, append_day, depot, holder_log, write_samples
from tests.support.depots import ROOT

PANDAS = """
import sys, pandas as pd
log = pd.read_csv(sys.argv[1], sep=";", decimal=",")
times = pd.to_datetime(log["Zeit"], format="%d.%m.%Y %H:%M:%S")
log["Zeit"] = times.dt.tz_localize("Europe/Zurich", ambiguous="infer")
log.to_parquet(sys.argv[2])
"""
DUCKDB = """
import sys, duckdb
copy = "COPY (FROM read_csv($1, delim = ';', decimal_separator = ',')) TO $2 (FORMAT parquet)"
duckdb.execute(copy, sys.argv[1:])
"""
NEW_YEAR, YEAR_END = date(LAST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)
FLEET = 40


def receipts_beside(paths, name):
    return [file.with_name("receipt.json") for file in paths.cache_dir.glob(f"*/{name}")]


def newest_checkpoint(paths):
    files = (file for file in paths.cache_dir.glob("*/*.json") if file.stem != "receipt")
    return [max(files, key=lambda file: file.stat().st_mtime_ns)]


# The files whose loss makes the next night do without a cache.
CACHES = {
    "nothing": lambda _: [],
    "parsed files": lambda paths: receipts_beside(paths, "records.parquet"),
    "checkpoints": newest_checkpoint,
    "sums of samples": lambda paths: receipts_beside(paths, "result.parquet"),
    "reports": lambda paths: paths.reports_dir.glob("*/declaration.json"),
    "the logs' time stamps": lambda paths: [paths.derived_dir / "seen.json"],
    "the archive's checks": lambda paths: [paths.derived_dir / "checked.json"],
}


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_s: float
    memory_mb: float


def measure(*arguments):
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=output, stderr=output)
        ended, peaks_mb = os.pidfd_open(process.pid), [0]
        while not select([ended], [], [], 0.25)[0]:
            peaks_mb.append(memory_mb(process.pid))
        seconds = time.perf_counter() - start
        _, process.returncode, usage = os.wait4(process.pid, 0)
        os.close(ended)
        output.seek(0)
        assert process.returncode == 0, output.read().decode()
    return Cost(seconds, usage.ru_utime + usage.ru_stime, max(peaks_mb))


def memory_mb(pid):
    """Of a process and its children together, counting once what they share."""
    with suppress(OSError, IndexError):
        own_kb = Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(own_kb) * 1024 / 1e6 + sum(map(memory_mb, children))
    return 0


def vocledger(*arguments):
    return measure("-m", "pipelines", *arguments)


def line(work, measured):
    print(f"| {work} | {measured} |", flush=True)


def ratio(work, ours_s, theirs_s, whose):
    line(work, f"{ours_s:.1f} s: {ours_s / theirs_s:.2f} times {whose} ({theirs_s:.1f} s)")


@dataclass
class Benchmark:
    folder: Path
    repeats: int

    def best(self, once):
        return min(once() for _ in range(self.repeats))

    def first_run(self, root):
        for made in ("store", "reports"):
            shutil.rmtree(root / made, ignore_errors=True)
        return vocledger("run", "--offline", "-w", root)

    def one_file(self, years, baseline):
        """The cost of a first run, and that of the baseline on the same log."""
        site = depot(self.folder / f"file-{years}", years)
        log = holder_log(site, "all")
        if not log.exists():
            write_samples(log, NEW_YEAR.replace(year=LAST_YEAR - years + 1), YEAR_END)
        if baseline:
            return self.best(lambda: measure("-c", baseline, log, self.folder / "copy.parquet"))
        return self.best(lambda: self.first_run(site.root))

    @cached_property
    def one_year(self):
        return self.one_file(1, None)

    def demo(self):
        def once():
            shutil.rmtree(self.folder / "demo", ignore_errors=True)
            return vocledger("demo", "-w", self.folder / "demo")

        cost = self.best(once)
        line("`demo`", f"{cost.seconds:.1f} s, {cost.memory_mb:.0f} MB")

    def first(self):
        pandas_s = self.one_file(1, PANDAS).seconds
        ratio("A first `run` on one year", self.one_year.seconds, pandas_s, "pandas")

    def tenfold(self):
        one_s, ten = self.one_year.seconds, self.one_file(10, None)
        ratio("Ten years in one file", ten.seconds, one_s, "one year")
        line("Its memory", f"{ten.memory_mb:.0f} MB")
        copy_s = self.one_file(10, DUCKDB).seconds - self.one_file(1, DUCKDB).seconds
        ratio("The extra time for nine years", ten.seconds - one_s, copy_s, "DuckDB")
        shutil.rmtree(self.folder / "file-10")

    def night(self):
        one, yearly, whole = self.nights(1), self.nights(10), self.nights(10, in_one_file=True)
        appended_s = one["day appended"]
        ratio("A night on one year, day appended", appended_s, one["nothing new"], "nothing new")
        for how in one:
            ratio(f"A night on ten yearly files, {how}", yearly[how], one[how], "one year")
        ratio("Ten years in one file, day appended", whole["day appended"], appended_s, "one year")

    def nights(self, years, *, in_one_file=False):
        """The history ends in December."""
        site = depot(self.folder / "nights", years)
        days = [YEAR_END - timedelta(days=n) for n in range(1, 2 * self.repeats + 2)]
        first_year = LAST_YEAR - years + 1
        for year in [LAST_YEAR] if in_one_file else range(first_year, LAST_YEAR + 1):
            first_day = date(first_year if in_one_file else year, 1, 1)
            write_samples(holder_log(site, year), first_day, min(date(year, 12, 31), days[-1]))

        def night(add=None):
            if add:
                days.pop()
                add(days[-1])
            time.sleep(3)  # A fresher file would be compared once more.
            return vocledger("run", "--offline", "-w", site.root, "--as-of", days[-1]).seconds

        def append(day):
            append_day(holder_log(site, LAST_YEAR), day)

        def add_file(day):
            write_samples(holder_log(site, day), day, day)

        night()
        seconds = {
            "nothing new": self.best(night),
            "day appended": self.best(lambda: night(append)),
            "day in a new file": self.best(lambda: night(add_file)),
        }
        shutil.rmtree(site.root)
        return seconds

    def caches(self):
        """What each cache saves: a night after its files were deleted, against one with them."""
        for years in (1, 10):
            site = depot(self.folder / f"caches-{years}", years)
            day = YEAR_END - timedelta(days=len(CACHES) * self.repeats + 1)
            for year in range(LAST_YEAR - years + 1, LAST_YEAR + 1):
                last_day = min(date(year, 12, 31), day)
                write_samples(holder_log(site, year), date(year, 1, 1), last_day)
            night = partial(vocledger, "run", "--offline", "-w", site.root, "--as-of")
            time.sleep(3)  # A fresher file would be compared once more.
            night(day)
            seconds = {name: [] for name in CACHES}
            for name in [*CACHES] * self.repeats:
                append_day(holder_log(site, LAST_YEAR), day := day + timedelta(days=1))
                for file in list(CACHES[name](site.paths)):
                    file.unlink()
                time.sleep(3)
                seconds[name].append(night(day).seconds)
            for name, times in seconds.items():
                work = f"A night on {years} yearly files, without {name}"
                ratio(work, min(times), min(seconds["nothing"]), "with all caches")
            shutil.rmtree(site.root)

    def archive(self):
        """Only the run's first stage, which alone writes to the archive."""
        log = write_samples(self.folder / "growing.csv", NEW_YEAR, NEW_YEAR)
        archive = Archive(self.folder / "archive")
        for night in range(365):
            if night:
                append_day(log, NEW_YEAR + timedelta(days=night))
            with log.open("rb") as stream:
                archive.add("log", "gas_holder/growing.csv", stream)
            archive.commit()
        on_disk = sum(path.stat().st_blocks * 512 for path in archive.folder.rglob("*"))
        times = on_disk / log.stat().st_size
        measured = f"{on_disk / 1e6:.0f} MB on disk: {times:.2f} times the file"
        line("The archive after 365 nights", measured)

    def fleet(self):
        """Each depot has a year of samples at ten minutes."""
        for count in (1, FLEET):
            for number in range(count):
                site = depot(self.folder / f"fleet-{count}", 1, f"depot-{number}")
                write_samples(holder_log(site, LAST_YEAR), NEW_YEAR, YEAR_END, step_s=600)
        one = self.best(lambda: self.first_run(self.folder / "fleet-1"))
        many = self.first_run(self.folder / f"fleet-{FLEET}")
        ratio(f"{FLEET} depots in one `run`", many.seconds, one.seconds, "one depot")
        cores = many.cpu_s / many.seconds
        line("Cores busy meanwhile", f"{cores:.2f}")

    def commands(self):
        demo = self.folder / "demo"
        if not demo.exists():
            vocledger("demo", "-w", demo)
        for words in ("--help", "explain example 2025", "check"):
            arguments = words.split() + ([] if words == "--help" else ["-w", demo])
            seconds = min(vocledger(*arguments).seconds for _ in range(self.repeats + 2))
            line(f"`{words.split()[0]}` on the demo", f"{seconds:.2f} s")
        for derived in demo.glob("store/*/derived"):
            shutil.rmtree(derived)
        seconds = self.best(lambda: vocledger("check", "-w", demo)).seconds
        line("`check` with nothing cached", f"{seconds:.2f} s")


ROWS = ("demo", "commands", "first", "tenfold", "night", "caches", "archive", "fleet")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(ROWS)}")
    parser.add_argument("--repeats", type=int, default=3, help="default: 3")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    # As in an installed package.
    for package in ("pipelines", "voc_formulas"):
        compileall.compile_dir(ROOT / package, quiet=1)
    print("| Work | Measured |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder), options.repeats)
        for row in options.rows or ROWS:
            getattr(benchmark, row)()


if __name__ == "__main__":
    main()
