"""A log that has grown reads, from its last checkpoint on, as it does from its start."""

from dataclasses import replace
from datetime import timedelta, timezone
from random import Random

import pyarrow.parquet as pq
import pytest

from pipelines._ingest.parsing import checkpoints, table_reader
from pipelines._ingest.parsing.files import decoding
from pipelines._ingest.parsing.reader import ReadingContext, read_file
from pipelines._ingest.sources.file_reading import RECORDS_FILE, REJECTS_FILE, LogFile
from tests.support.log_files import ZURICH, site_with, utc

ROWS = 120
AUTUMN, SPRING = utc("2023-10-28 23:10"), utc("2023-03-25 23:30")
WINTER_TIME = timezone(timedelta(hours=1))
HEADER = "time;pressure_mbar;note\n"


def log(row, start=AUTUMN, step_min=2, zone=ZURICH, header=HEADER):
    times = ((start + timedelta(minutes=step_min * n)).astimezone(zone) for n in range(ROWS))
    return header + "".join(f"{row(n, time)}\n" for n, time in enumerate(times))


def plain(n, time):
    return f"{time:%d.%m.%Y %H:%M};{n % 9},5;"


def two_tags(n, time):
    return f"{time:%Y-%m-%d %H:%M};{'T9' if 10 < n < 20 else 'T5'}.Level;{1000 + n};mm"


LOGS = {
    "the repeated hour": log(plain),
    "newest first": log(plain, AUTUMN + timedelta(hours=4), -2),
    "winter time": log(plain, SPRING, 10, WINTER_TIME),
    "Windows line ends": log(plain).replace("\n", "\r\n"),
    "rejects and footers": log(lambda n, t: ["oops;1;", "Total;9;", *[plain(n, t)] * 5][n % 7]),
    "cells of several lines": log(lambda n, t: plain(n, t) + '"a' + "\nb" * 20 + '"'),
    "the decimal sign shows late": log(
        lambda n, t: f"{t:%d.%m.%Y %H:%M};{'7,25' if n > 70 else 7};"
    ),
    "the order of dates shows late": log(
        lambda _, t: f"{t:%m/%d/%Y %H:%M};5;", utc("2023-01-01 00:00"), 240
    ),
    "the dates change their form": log(
        lambda n, t: plain(n, t) if n < 30 else f"{t.isoformat()};4;"
    ),
    "an error at the end": log(lambda n, t: plain(n, t) if n != 100 else "Zeit;Druck [bar];x"),
    "a tag comes and goes": log(two_tags, header="time;tag;value;unit\n"),
    "a status rules out rows": log(
        lambda n, t: plain(n, t) + ("Q7" if n < 9 else "OK" if n % 9 else "calibration"),
        header="time;pressure_mbar;mode\n",
    ),
    "stamps at the interval's end": log(plain),
}


@pytest.fixture(autouse=True)
def _small_segments(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 200)
    monkeypatch.setattr(checkpoints, "BLOCKS_PER_SEGMENT", 2)


def read(content, folder, case="", *, in_segments=True, earlier_dir=None):
    name = "levels/a.csv" if "tag" in case else "gas_holder/a.csv"
    site = site_with('[[formats]]\nfiles = "*"\nstamp = "interval-end"\n' * ("stamps" in case))
    (path := folder.with_suffix(".csv")).write_bytes(content.encode())
    file = LogFile(name, path, False, folder if in_segments else None, earlier_dir)
    reading = read_file(file, ReadingContext.of(site, name), folder)
    records, rejects = (
        [
            row
            for s in reading.segments
            for row in pq.read_table(folder / f"{s.prefix}{kind}").to_pylist()
        ]
        for kind in (RECORDS_FILE, REJECTS_FILE)
    )
    return replace(reading, segments=()), records, rejects


@pytest.mark.parametrize("case", LOGS)
def test_each_version_reads_as_it_would_alone(tmp_path, case):
    content, earlier_dir = LOGS[case], None
    for size in [*sorted(Random(case).sample(range(500, len(content)), 2)), len(content)]:
        grown = read(content[:size], tmp_path / str(size), case, earlier_dir=earlier_dir)
        assert grown == read(content[:size], tmp_path / f"whole{size}", case, in_segments=False)
        earlier_dir = tmp_path / str(size)
    assert grown[0].records > ROWS / 2 or grown[0].remarks[0].code == "unreadable-file"


@pytest.mark.parametrize("case", ["winter time", "the order of dates shows late"])
def test_only_the_rows_after_the_last_checkpoint_are_parsed(tmp_path, monkeypatch, case):
    read(LOGS[case][:-100], tmp_path / "before")
    first_lines, extract = [], table_reader.extract_candidates

    def spy(block):
        first_lines.append(block.rows.lines[0])
        return extract(block)

    monkeypatch.setattr(table_reader, "extract_candidates", spy)
    assert read(LOGS[case], tmp_path / "after", earlier_dir=tmp_path / "before")[0].records == ROWS
    # 100 new bytes, and less than three blocks before them, in rows of 20 bytes or more.
    assert min(first_lines) > ROWS - (100 + 3 * 200) / 20
